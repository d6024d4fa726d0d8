"""What `lcrun report` writes, and what it does with folders and names that are not as expected."""

import csv
import html.parser
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from PIL import Image
from rich.console import Console

from lcrun.errors import InputError
from lcrun.report import build_report
from lcrun.report.build import table_files
from lcrun.report.collect import collect
from lcrun.report.formats import latex
from lcrun.report.outline import outline

MARKUP = r"=1+1 <b>x</b> [red]y[/red] *z* `c` [l](u) a|b &amp; $\nosuch$ {{7}} %#_~^"


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def read_csv(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))


def printed(report, width):
    console = Console(file=io.StringIO(), width=width)
    console.print(*report.renderables)
    return console.file.getvalue()


def test_another_process_and_folder_give_the_same_bytes_without_firedrake(
    folders, tmp_path, environment
):
    folder = folders.method("lagrange", None, "damped")
    Image.new("RGB", (2000, 1000), "red").save(folder / "director.png")
    folders.method("penalty", 1e4, "damped")
    (folders.method("penalty", 1e5, "damped") / "result.json").write_text("{")
    copy = shutil.copytree(folders.root, tmp_path / "elsewhere")
    index = build_report(folders.root).index
    code = (
        "import pathlib, sys, lcrun.report; lcrun.report.build_report(pathlib.Path('.'));"
        "sys.exit(bool({'firedrake', 'petsc4py', 'mpi4py'} & set(sys.modules)))"
    )
    variables = environment | {"LC_ALL": "C", "PYTHONHASHSEED": "7"}
    subprocess.run([sys.executable, "-c", code], cwd=copy, env=variables, check=True)
    assert contents(copy / "report") == contents(folders.root / "report")
    links = Page(index.read_text(encoding="utf-8")).links
    embedded = [link.partition(";")[0] for link in links if not link.startswith("#")]
    assert embedded == ["data:image/jpeg", "data:image/svg+xml"]


def test_csv_has_unrounded_numbers_and_words_for_the_marks(folders):
    folders.method("lagrange", None, "trust-region", free_energy=0.3701101650)
    folders.method("lagrange", None, "damped", status="diverged")
    report = build_report(folders.root).index.parent
    first, second, *_ = read_csv(report / "tables/twist-formulations-512x512.csv")
    assert (first["Grid"], first["Free energy"]) == ("512×512", "0.370110165")
    assert float(first["Free energy, difference"]) == pytest.approx(1.65e-7)
    assert (first["Cost"], second["Cost"]) == ("diverged", "not run")
    runs = [(r["folder"], r["status"], r["min_deviation"]) for r in read_csv(report / "runs.csv")]
    assert runs == [("run-00", "converged", "-1e-05"), ("run-01", "diverged", "")]


def test_an_80_column_terminal_keeps_every_number_whole(folders):
    near = {"l2_error": 2.1e-11, "min_deviation": -1.43e-14, "max_deviation": 7e-15}
    folders.method("lagrange", None, "trust-region", free_energy=0.370112, **near)
    lines = [line.split() for line in printed(build_report(folders.root), 80).splitlines()]
    assert ["Lagrangian", "0.370112", "2.100e-11", "-1.43e-14", "7.00e-15", "n/r", "1.500"] in lines


def test_a_table_too_wide_for_the_terminal_is_split_between_columns(folders):
    folders.method("lagrange", None, "trust-region", free_energy=0.370112)
    lines = [line.split() for line in printed(build_report(folders.root), 44).splitlines()]
    numbers = [word for line in lines if line[:1] == ["Lagrangian"] for word in line[1:]]
    assert numbers == ["0.370112", "1.000e-06", "-1.00e-05", "2.00e-05", "n/r", "1.500"]


def test_markup_in_names_and_warnings_comes_out_literally(folders):
    key = f"problem.boundaries.{MARKUP}.voltage"
    for volts in (0, 1):
        folders.cell(f"s/{volts}", name=MARKUP, warnings=[MARKUP, "\x1b[2Jbell\a\ud800"])
    folders.sweep("s", {str(volts): {key: volts} for volts in (0, 1)}, name=MARKUP)
    report = build_report(folders.root)
    folder = report.index.parent
    markdown = MarkdownIt("js-default", {"html": True}).render((folder / "report.md").read_text())
    for page in (Page(report.index.read_text()), Page(markdown)):
        assert {MARKUP, f"Sweep s ({MARKUP})", f"{MARKUP}.voltage (V)"} <= set(page.texts)
        assert not page.tags & {"b", "em", "code"}
    terminal = printed(report, 400)
    assert f"Sweep s ({MARKUP})" in terminal and f"{MARKUP}.voltage (V)" in terminal
    assert r"\x1b[2Jbell\x07\ud800" in terminal
    assert read_csv(folder / "runs.csv")[0]["name"] == f"'{MARKUP}"
    assert f"'{MARKUP}.voltage (V)" in read_csv(folder / "tables/sweep-s.csv")[0]
    for name in ("report.tex", "tables/sweep-s.tex", "tables/remarks.tex"):
        text = (folder / name).read_text()
        assert r"\$\textbackslash{}nosuch\$" in text and r"\nosuch" not in text


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("50% a_b & #1", r"50\% a\_b \& \#1"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("[1cm] --force", "{[}1cm{]} -{}-force"),
        ("é ζ 液", r"é $\zeta$ {[U+6DB2]}"),
    ],
)
def test_latex_escapes(text, escaped):
    assert latex.escape(text) == escaped


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        ({"format": 99}, "newer lcrun"),
        ({"levels": [{"label": "8x8"}]}, "levels.0.cells is missing"),
        ({"config": {}}, "config.problem is missing"),
        ({"seconds": {"total": "soon"}}, "seconds.total is not valid"),
        ({"probes": 3}, "probes is not valid"),
    ],
)
def test_a_damaged_run_is_named_and_the_rest_reported(folders, damage, reason):
    folders.cell("good")
    path = folders.cell("bad") / "result.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | damage))
    report = build_report(folders.root)
    (line,) = report.damaged
    assert line.startswith("bad: ") and reason in line
    assert reason in report.index.read_text()
    assert [row["folder"] for row in read_csv(report.index.parent / "runs.csv")] == ["good"]


def test_a_damaged_sweep_list_or_picture_costs_no_run(folders):
    (folders.cell("s/a") / "director.png").write_bytes(b"\x89PNG")
    (folders.root / "s/sweep.json").write_text("[1, 2")
    damaged = [line.partition(":")[0] for line in build_report(folders.root).damaged]
    assert damaged == ["s/sweep.json", "s/a/director.png"]
    assert folders.lines("single-runs")[0][0] == "s/a"


def test_a_run_folder_can_be_the_root(folders):
    folders.cell(".", name="mine")
    assert folders.lines("single-runs")[0][:2] == ["mine", "3.70000e-01"]


def test_no_run_or_no_room_for_the_report_is_bad_input(folders):
    with pytest.raises(InputError, match="is not a folder"):
        build_report(folders.root / "missing")
    with pytest.raises(InputError, match="holds no readable run"):
        build_report(folders.root)
    assert not any(folders.root.iterdir())
    folders.cell("a")
    (folders.root / "report").write_text("mine")
    with pytest.raises(InputError, match="cannot write the report"):
        build_report(folders.root)
    assert (folders.root / "report").read_text() == "mine"


def test_a_new_report_removes_its_own_stale_files_and_no_others(folders):
    folders.cell("a")
    gone = folders.cell("b", warnings=["coarse"])
    report = build_report(folders.root).index.parent
    (report / "tables/mine.tex").write_text("mine")
    shutil.rmtree(gone)
    build_report(folders.root)
    names = sorted(path.name for path in (report / "tables").iterdir())
    assert names == ["mine.tex", "single-runs.csv", "single-runs.tex"]


def test_the_committed_tables_are_those_of_the_committed_runs():
    """If this fails after a change to the report, run `scripts/lcrun report` and commit."""
    results = Path(__file__).resolve().parents[2] / "results"
    found = collect(results)
    files = table_files(found, outline(found))
    assert not found.damaged
    committed = {f"tables/{path.name}" for path in (results / "report/tables").iterdir()}
    assert committed == {name for name in files if name.startswith("tables/")}
    assert [n for n, data in files.items() if data != (results / "report" / n).read_bytes()] == []
