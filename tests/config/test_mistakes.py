"""What is wrong or ambiguous gets one message with the file, the line, the key and the fix."""

import pytest

from lcrun.reading import limits

TOP = "problem.boundaries.top"


@pytest.mark.parametrize(
    ("old", "new", "start", "fix"),
    [
        ("    thickness", "\t\tthickness", "4: thickness", "Use spaces"),
        ("probes", "step: damped\nstep: damped\nprobes", "9: step", "first on line 8"),
        ("probes", "tolerence: 1e-4\nprobes", "8: tolerence", "Did you mean tolerance?"),
        ("probes", "refinements: 2\nprobes", "8: refinements", "belongs at grid.refinements"),
        ("probes", "grid.coarse: 8\nprobes", "8: grid.coarse", "dots are for --set"),
        ("probes", "grid: {coarse: 010}\nprobes", "8: grid.coarse", "Write 10."),
        ("probes", "grid: {coarse: 2.5}\nprobes", "8: grid.coarse", "whole number"),
        ("probes", "grid: {coarse:8}\nprobes", "8: grid.coarse:8", "a space after the colon"),
        ("probes", "tolerance: .nan\nprobes", "8: tolerance", "not a finite number"),
        ("probes", "tolerance: 1e999\nprobes", "8: tolerance", "too large"),
        ("probes", "tolerance: 1,000\nprobes", "8: tolerance", "Write 1000 or 1.000"),
        ("probes", "step: “damped”\nprobes", "8: step", 'Write "damped"'),
        ("probes", "step: dumped\nprobes", "8: step", "damped, trust-region, trust-region-2d"),
        ("probes", "nested_iteration: maybe\nprobes", "8: nested_iteration", "true or false"),
        ("K1:", "K11:", "2: problem.material.K11", "Did you mean K1?"),
        ("K1: 6.2 pN, ", "", "2: problem.material.K1", "required"),
        ("6.2 pN", "6,2 pN", "2: problem.material.K1", "Write 6.2 pN"),
        ("6.2 pN", "6,200 fN", "2: problem.material.K1", "Write 6200 fN or 6.200 fN"),
        ("6.2 pN", "6.2 PN", "2: problem.material.K1", "6.2 pN"),
        ("6.2 pN", "-6.2 pN", "2: problem.material.K1", "positive"),
        ("6.2 pN", "6.2e-12", "2: problem.material.K1", "6.2e-12 N"),
        ("18.5", "18.5 V", "2: problem.material.eps_parallel", "plain number"),
        (", eps_parallel: 18.5", "", "2: problem.material", "Add eps_parallel"),
        (" 5 um", " 5,5 um", "4: problem.cell.thickness", "Write 5.5 um"),
        (" 5 um", " 5", "4: problem.cell.thickness", "5 um"),
        (" 5 um", " 5 V", "4: problem.cell.thickness", "not a unit of length"),
        (" 5 um", " 5 m**9**9**9", "4: problem.cell.thickness", "unknown unit"),
        ("90 deg", "90", f"7: {TOP}.azimuth", "90 deg"),
        ("90 deg", "atan2(x, z)", f"7: {TOP}.azimuth", "in quotes"),
        ("1.5 V", "1.5 v", f"7: {TOP}.voltage", "1.5 V"),
        ("top:", "tpo:", "7: problem.boundaries.tpo", "Did you mean top?"),
        ("top:", "left:", "7: problem.boundaries.left", "Set cell.width"),
        ("2.5 um", "6 um", "8: probes.0.z", "from 0 to 5e-06 m"),
        ("[{z: 2.5 um}]", "{z: 2.5 um}", "8: probes", "Expected a list"),
        ("[{z: 2.5 um}]", "[{z: 2.5 um}", "8: probes", "Close each"),
        ("[{z: 2.5 um}]", "*nowhere", "8: probes", "No anchor"),
        ("[{z: 2.5 um}]", "!!python/name:os.getcwd", "8: probes", "tags are not read"),
        ("probes", "---\nprobes", "8", "second document"),
    ],
)
def test_one_slip_gets_one_message(old, new, start, fix, save, twisted_text, refusal):
    path = save(twisted_text.replace(old, new, 1))
    message = refusal(path)
    assert message.startswith(f"{path}:{start}")
    assert fix in message
    assert "\n" not in message


def test_all_the_mistakes_come_together_in_order(save, twisted_text, refusal):
    text = twisted_text.replace("3.9 pN", "0 pN").replace("bottom", "botom").replace("2.5", "9")
    text += "step: trust-region-2d\ntolerance: 1,5\ntolerance: 2\ngird: {}\n"
    lines = refusal(save(text), "name", "max_iterations=0").split("\n")
    assert [line.split(": ")[1] for line in lines[:7]] == [
        *("problem.material.K2", "problem.boundaries.botom", "probes.0.z"),
        *("step", "tolerance", "tolerance", "gird"),
    ]
    assert [line[:21] for line in lines[7:]] == ["--set: Expected KEY=V", "--set: max_iterations"]


@pytest.mark.parametrize(
    ("content", "fix"),
    [
        (b"", "empty"),
        (b"# nothing yet\n---\n", "empty"),
        (b"problem:twist", "A space follows the colon"),
        (b"- problem: twist", "not a list"),
        (b"PK\x03\x04\x14\x00", "not plain text"),
        (b"```yaml\nproblem: twist\n```", "belong to Markdown"),
        (b'{\n// a remark\n"problem": "twist"}', "Start a comment with #"),
        ("problem: twist\nname: ячейка".encode("cp1251"), ":2: The encoding"),
        ("problem: twist\nname: é".encode() + b" \xe9", ":2: The encoding"),
        (b"step: damped", "problem: This key is required"),
        (b"sweep: {problem: [twist, nano]}", "Use lcrun sweep"),
    ],
)
def test_files_that_are_not_configs(content, fix, save, refusal):
    assert fix in refusal(save(content))


def test_paths_that_are_not_configs(tmp_path, twisted, refusal):
    assert "This is a folder" in refusal(tmp_path)
    assert f"Did you mean {twisted}?" in refusal(twisted.with_suffix(""))


@pytest.mark.parametrize(
    ("overrides", "text"),
    [
        (["step=trust-region-2d"], "step: trust-region-2d needs constraint: penalty"),
        (["step=descent", "constraint=penalty-renormalized"], "step: descent needs"),
        (["stability={check: no, escape: yes}"], "needs check: true"),
        (["lagrange_trust_region.w_min=0.5"], "must not exceed w_init"),
        (["grid.coarse=[2, 8]"], "grid.coarse: Needs at least 3 cells"),
        (["grid.coarse=[4, 4, 4]"], "[width, thickness]"),
        (["step.size=1", "step=damped", "step.size=1"], "step is a single value"),
        (["problem.cell={thickness: 1, depth: 1}"], "needs a width"),
        (["problem.material.pitch=0"], "pitch: Cannot be zero"),
        (["problem.material={K1: 1, K2: 1, K3: 1, e_bend: 1}"], "needs a permittivity"),
        (["problem.material=5BC"], "The choices are 5CB, E7, MBBA"),
        (["problem.material=5CB"], "problem.cell.thickness: The unit is missing"),
        (["probes=[{z: 1 um}]"], "probes.0.z: The cell is dimensionless"),
        (["optics.wavelength=white"], "White light needs a cell with units"),
        ([f"{TOP}.director=[0, 0, 0]"], f"{TOP}.director: A zero director"),
        ([f"{TOP}.director=[0, 1]"], "a list of 3"),
        ([f"{TOP}={{director: [0, 0, 1], tilt: 1}}"], "not both"),
        ([f"{TOP}={{anchoring: 3}}"], "no easy axis"),
        ([f"{TOP}.anchoring=0"], "Must be positive"),
        ([f"{TOP}.degenerate_planar=true"], "has no easy axis"),
    ],
)
def test_impossible_values_and_combinations(overrides, text, square, refusal):
    assert text in refusal(square, *overrides)


def test_control_characters_do_not_reach_the_terminal(save, refusal):
    assert "\x1b" not in refusal(save('problem: "\\e[2J"\n"\\e[2J": 1'))


_LEVELS = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
OVER_A_LIMIT = {
    "file size": "problem: twist\n" + "#" * limits.FILE_BYTES,
    "nesting": "problem: " + "[" * 5000,
    "block nesting": "problem:\n" + "- " * 5000,
    "aliases": f"a0: &a0 [1]\n{_LEVELS}",
    "merges": "a0: &a0 {k: 1}\n" + _LEVELS.replace("[", "{<<: [").replace("]", "]}"),
    "aliases of long text": f"a: &a {'x' * 20_000}\nb: [{'*a, ' * 100}]",
    "sweep": "problem: twist\nsweep:\n" + "- {tolerance: '1:6000'}\n" * 100,
    "probes": f"problem: twist\nprobes: [{'{}, ' * (limits.PROBES + 1)}]",
}


@pytest.mark.parametrize("what", OVER_A_LIMIT)
def test_limits(what, save, refusal):
    assert "limit" in refusal(save(OVER_A_LIMIT[what]))


def test_a_config_that_holds_itself(save, refusal):
    assert "No anchor" in refusal(save("problem: &a {cell: *a}"))
    endless = {}
    endless["problem"] = endless
    assert "nested too deeply" in refusal(endless)
