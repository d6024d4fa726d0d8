"""The score that opens a report, and the order of what follows."""

from pathlib import Path

import pytest

from lcrun.report.collect import collect
from lcrun.report.outline import outline

RESULTS = Path(__file__).resolve().parents[3] / "results"
TILTED = {"problem": "tilt-twist"}
# Table 5.7 of the paper, at a weight of 1e7.
PRINTED = {"free_energy": 3.59293, "min_deviation": -5.83e-7, "max_deviation": -1.14e-7}


@pytest.mark.parametrize(
    ("error", "counts"),
    [(2.735e-7, [5, 0, 0]), (4.6e-7, [4, 1, 0]), (9e-7, [4, 0, 1])],
)
def test_a_reason_holds_only_for_as_much_as_it_can_explain(folders, error, counts):
    """The paper's own solution is off by 4.7e-7."""
    results = PRINTED | {"l2_error": error, "work_units": 2.723}
    folders.method("penalty", 1e7, "trust-region", config=TILTED, **results)
    row = folders.tables()["score"].rows[0]
    assert [row[0].text, *(entry.value for entry in row[1:4])] == ["Table 5.7", *counts]


def test_a_dash_is_matched_only_by_a_run_that_ended_unconverged(folders):
    for weight, status in ((1e6, "diverged"), (1e7, "converged"), (1e8, "failed")):
        folders.method("penalty", weight, "damped", status=status)
    assert (
        outline(collect(folders.root))
        .preamble[0]
        .startswith("Of 2 published numbers that these runs compare with, 1 are matched, 0 differ")
    )


def test_another_grid_has_no_score(folders):
    folders.method("lagrange", None, "trust-region", 5)
    tables = folders.tables()
    assert "score" not in tables and len(list(tables["single-runs"].lines())) == 1


@pytest.fixture(scope="module")
def committed():
    return outline(collect(RESULTS))


def test_the_committed_report_has_the_papers_exhibits_in_its_order(committed):
    captions = [item.caption for section in committed.sections for item in section.exhibits]
    numbers = [text.split(". ")[0] for text in captions if text.startswith(("Table", "Figure"))]
    expected = ["Table 5.1", "Table 5.2"]
    for figure, table in ((1, 3), (2, 7), (3, 11)):
        expected += [f"Table 5.{table + k}" for k in range(3)]
        expected += [f"Figure 5.{figure}(a)", f"Figure 5.{figure}(b)", f"Table 5.{table + 3}"]
    assert numbers == [*expected, "Figure 6.1(a)", "Figure 6.1(b)", "Table 6.1"]
    assert committed.sections[0].title == "Score"


def test_the_committed_score_counts_what_its_tables_show(committed):
    numbered = {table.number: table for table in committed.tables}
    for name, *counts in committed.tables[0].rows:
        if name.text.startswith("Table 5"):
            entries = [entry for row in numbered[name.text].rows for entry in row]
            marks = [entry.standing for entry in entries if entry.standing]
            assert "n/r" not in {entry.text for entry in entries}
            assert len(marks) == sum(count.value for count in counts[:3])
            assert (marks.count("matched"), marks.count("?")) == (counts[0].value, counts[2].value)
