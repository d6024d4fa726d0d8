"""The paper's tables. The lines marked paper hold numbers printed in its sections 5 and 6."""

import pytest

from lcrun.config import load_config
from lcrun.report.paper.published import PAPER_SETTINGS
from lcrun.report.quantities import energy_difference, relative_difference

FORMULATIONS = "twist-formulations-512x512"
SINGLE_GRID = {"nested_iteration": False, "max_iterations": 50}


def test_a_row_joins_the_damped_and_trust_region_runs_beside_the_paper(folders):
    folders.method("penalty", 10, "damped", free_energy=9.0, work_units=1.371)
    folders.method(
        "penalty",
        10,
        "trust-region",
        free_energy=0.3588341,
        l2_error=1.589e-2 * 1.02,
        min_deviation=-3.96e-2 * 0.9,
        max_deviation=-3.59e-2,
        work_units=1.354,
    )
    assert folders.lines(FORMULATIONS)[:4] == [
        ["Lagrangian", *["n/r"] * 6],
        ["ζ = 1e1", "0.358834", "1.621e-02", "-3.56e-02", "-3.59e-02", "1.371", "1.354"],
        ["paper", "0.358832", "1.589e-02", "-3.96e-02", "-3.59e-05", "1.371", "1.354"],
        ["difference", "+0.000002 (?)", "+2.0% (?)", "-10.0% (?)", "×1e+03 (?)", "0.0%", "0.0%"],
    ]


def test_diverged_not_run_and_interrupted_have_different_marks(folders):
    folders.method("penalty", 1e5, "damped", status="diverged", cause="the residual is NaN")
    folders.method("penalty", 1e6, "damped", work_units=2.0)
    folders.method("penalty", 1e7, "damped", status="interrupted", levels=[])
    table = folders.tables()[FORMULATIONS]
    costs = {row[0].text: (row[-2].text, row[-2].published, row[-1].text) for row in table.rows}
    assert costs["ζ = 1e5"] == ("–", "1.447", "n/r")
    assert costs["ζ = 1e6"] == ("2.000", "–", "n/r")
    assert costs["ζ = 1e7"] == ("interrupted", "–", "n/r")
    assert ["run-00", "diverged", "the residual is NaN"] in folders.lines("remarks")


def test_the_damped_run_fills_a_row_whose_trust_region_run_diverged(folders):
    folders.method("lagrange", None, "damped", free_energy=0.25)
    folders.method("lagrange", None, "trust-region", status="diverged")
    row = folders.lines(FORMULATIONS)[0]
    assert (row[1], row[-1]) == ("0.250000", "–")
    assert "with damped steps for Lagrangian" in folders.notes(FORMULATIONS)


def test_each_grid_has_its_own_table_and_only_the_papers_is_compared(folders):
    for refinements in (2, 6):
        folders.method("lagrange", None, "trust-region", refinements, free_energy=refinements)
        folders.method("penalty", 250, "trust-region", refinements)
    coarse = folders.tables()["twist-formulations-32x32"]
    assert coarse.caption.endswith("(grid 32×32)")
    assert [row[0].text for row in coarse.rows[2:5]] == ["ζ = 1e2", "ζ = 2.5e2", "ζ = 1e3"]
    assert coarse.rows[0][1].value == 2
    assert folders.tables()[FORMULATIONS].rows[0][1].value == 6
    assert [line.kind for line in coarse.lines()] == ["ours"] * len(coarse.rows)
    assert (coarse.number, folders.tables()[FORMULATIONS].number) == ("", "Table 5.3")


def test_another_coarse_grid_is_not_mixed_with_the_papers(folders):
    for weight in (10, 100):
        config = {"grid": {"coarse": 16, "refinements": 5}}
        folders.method("penalty", weight, "trust-region", config=config)
    assert FORMULATIONS not in folders.tables()
    table = folders.tables()[f"{FORMULATIONS}-from-16x16"]
    assert table.grid == "512×512 from 16×16" and not table.rows[1][1].published


def test_changed_constants_are_named_and_not_compared_with_the_paper(folders):
    folders.method("lagrange", None, "trust-region", free_energy=1.0)
    for weight in (10, 100):
        folders.method("penalty", weight, "damped", config={"tolerance": 1e-6})
    changed = folders.tables()[f"{FORMULATIONS}-variant-1"]
    assert "tolerance = 1e-06" in changed.title
    assert [line.kind for line in changed.lines()] == ["ours"] * 3
    assert folders.tables()[FORMULATIONS].rows[1][1].text == "n/r"


def test_the_defaults_of_a_benchmark_are_the_papers_settings():
    config = load_config({"problem": "twist"}).to_dict()
    for key, value in PAPER_SETTINGS.items():
        group, _, name = key.partition(".")
        assert (config[group][name] if name else config[group]) == value


def test_renormalized_tables_show_the_energy_where_no_error_is_known(folders):
    for step, energy in (("trust-region", 3.5), ("trust-region-2d", 3.89308)):
        results = {"free_energy": energy, "l2_error": None}
        folders.method("penalty-renormalized", 10, step, config={"problem": "nano"}, **results)
    assert folders.lines("nano-renormalized-steps-512x512")[:2] == [
        ["ζ = 1e1", "n/r", "n/r", "3.50000", "1.500", "3.89308", "1.500"],
        ["paper", "", "", "3.89351", "1.518", "3.89308", "1.686"],
    ]
    assert folders.lines("nano-renormalized-512x512")[:2] == [
        ["ζ = 1e1", "3.89308", "-1.00e-05", "2.00e-05", "1.500"],
        ["paper", "3.89308", "-7.06e-05", "6.02e-05", "1.686"],
    ]


def test_rows_without_nested_iteration_state_their_grid_and_cap(folders):
    folders.method("penalty", 1e5, "damped")
    folders.method("penalty", 1e5, "damped", 3, SINGLE_GRID, work_units=40)
    table = folders.tables()["twist-nested-iteration-512x512"]
    made = [[(e.text, e.published) for e in row[1:]] for row in table.rows if row[3].value]
    assert made == [
        [("No NI, No TR", ""), ("64×64", ""), ("40.000", ""), ("10.0", "")],
        [("NI, No TR", ""), ("512×512", ""), ("1.500", "1.474"), ("10.0", "593")],
    ]
    assert len(table.rows) == 4 + 3 * 6
    assert "50 for runs without nested iteration; 5000 for penalty damped" in " ".join(table.notes)
    assert "on another grid, 64×64" in " ".join(table.notes)


def test_saddles_and_warnings_are_visible(folders):
    folders.method("lagrange", None, "trust-region", stable=False, warnings=["refine the grid"])
    assert folders.lines(FORMULATIONS)[0][1] == "0.370000†"
    assert "1 run at a saddle (†). 1 run with warnings" in folders.notes(FORMULATIONS)
    assert ["run-00", "warning", "refine the grid"] in folders.lines("remarks")


@pytest.fixture
def solvers(folders):
    seconds = {"total": 20, "startup": 1, "assembly": 3, "linear_setup": 4, "linear_solve": 5}
    for solver, multigrid in [
        ("umfpack", {}),
        ("multigrid", {"variant": "paper", "gamma_b": 1.5}),
        ("multigrid", {"variant": "paper"}),
        ("mumps", {}),
    ]:
        config = {"problem": "flexo-nano", "linear_solver": solver, "multigrid": multigrid}
        times = seconds | {"assembly": 1} if "gamma_b" in multigrid else seconds
        folders.method("lagrange", None, "trust-region", 6, config, seconds=times)
    return folders


def test_the_timing_table_adds_up_and_takes_the_papers_relaxation_weight(solvers):
    table = solvers.tables()["flexo-nano-timing-512x512"]
    assert table.groups() == [("", 1), ("UMFPACK", 2), ("Multigrid (paper)", 2), ("MUMPS", 2)]
    assert [(row[4].text, row[4].published) for row in table.rows[:5]] == [
        ("3.0", "131.8"),
        ("n/a", "132.6"),
        ("9.0", "425.2"),
        ("7.0", "302.6"),
        ("19.0", "992.2"),
    ]
    assert not any(row[6].published for row in table.rows)


def test_a_direct_solver_is_timed_as_far_as_it_fits(folders):
    for solver, refinements, results in [
        ("multigrid", 6, {}),
        ("mumps", 5, {}),
        ("umfpack", 5, {"status": "failed", "cause": "see run.log", "levels": []}),
        ("umfpack", 4, {}),
    ]:
        config = {"problem": "flexo-nano", "linear_solver": solver}
        folders.method("lagrange", None, "damped", refinements, config, **results)
    (table,) = (table for slug, table in folders.tables().items() if "timing" in slug)
    assert [e.text for e in table.rows[0] if e.text] == ["Grid", "128×128", "256×256", "512×512"]
    assert not any(entry.published for row in table.rows for entry in row)
    notes = " ".join(table.notes)
    assert "UMFPACK goes as far as 128×128. On 256×256 it failed. It can use only 2 GB" in notes
    assert "MUMPS goes as far as 256×256. On 512×512 a factorisation takes" in notes


def test_a_warning_that_a_method_always_gives_is_said_once(folders):
    for weight, residual in ((10, "2.0e-03"), (100, "4.0e-02"), (1000, "9.0e-04")):
        warnings = [f"The residual is {residual}."] + ["It is short."] * (weight == 10)
        folders.method("penalty-renormalized", weight, "damped", warnings=warnings)
    assert [(line[0][:6], line[2]) for line in folders.lines("remarks")] == [
        ("All 3 ", "The residual is 9.0e-04 to 4.0e-02."),
        ("run-00", "It is short."),
    ]


def test_the_multigrid_figures_are_means_over_newton_steps(solvers):
    plots = solvers.plots()
    (cycles,) = plots["flexo-nano-relaxation-512x512"].panels[0].series
    assert (cycles.x, cycles.y) == ([1.2, 1.5], [513.5, 513.5])
    direct = plots["flexo-nano-solve-time-512x512"].panels[0].series[0]
    assert (direct.label, direct.x[:2], direct.y[:2]) == ("UMFPACK", [64, 256], [1.0, 2.0])


def test_the_method_figures_take_the_papers_weight_and_converged_errors(folders):
    folders.method("lagrange", None, "damped", 1, l2_error=1e-9, work_units=1.3)
    folders.method("penalty", 1e3, "trust-region", 1, l2_error=1e-3, work_units=1.4)
    folders.method("penalty", 1e3, "trust-region-2d", 1, status="diverged")
    folders.method("penalty", 1e4, "trust-region", 1, l2_error=1e-4, work_units=1.6)
    plots = folders.plots()
    iterations = plots["twist-newton-iterations-16x16"].panels[0].series
    assert [series.label for series in iterations] == ["Lagrangian, No TR", "Penalty, 2D TR"]
    errors = plots["error-against-cost-16x16"].panels[0].series
    assert [(s.x, s.y) for s in errors] == [([1.3], [1e-9]), ([1.4, 1.6], [1e-3, 1e-4])]


@pytest.mark.parametrize(
    ("ours", "printed", "difference"),
    [(0.37011016, "0.370110", "0"), (16.4709, "16.413", "+0.058"), (3.5, "3.59294", "-0.09294")],
)
def test_energies_are_compared_to_the_digits_printed(ours, printed, difference):
    assert energy_difference(ours, printed) == difference


def test_a_deviation_of_the_other_sign_shows_as_a_negative_factor():
    assert relative_difference(2e-5, "-1.00e-05") == "×-2"
