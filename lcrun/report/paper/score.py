"""How many of the published numbers our runs match, explain, or leave unexplained."""

from collections import Counter

from lcrun.report.document import Column, Entry, Section, Table
from lcrun.report.paper.agreement import MATCHED, RULE, SCORED, UNEXPLAINED, reasons
from lcrun.report.paper.comparisons import BENCHMARKS, Comparison
from lcrun.report.paper.layout import NUMBERS
from lcrun.report.paper.published import PAPER_GRID, published_table, published_tables
from lcrun.report.quantities import COST, ENERGY, ERROR, MAX_DEVIATION, MIN_DEVIATION, entry
from lcrun.report.run import Method

QUANTITIES = {q.name: q for q in (ENERGY, ERROR, MIN_DEVIATION, MAX_DEVIATION, COST)}
TIME, ABSENT = "time", "absent"
TITLES = ("Matched", "Known reason", "Unexplained", "Not compared")


def score(sets: list[Comparison]) -> tuple[list[str], Section]:
    """The sentence that opens a report, and the tables behind it; none if nothing is compared."""
    own = {c.problem: c for c in sets if c.grid == PAPER_GRID and not c.changes}
    tallies = {
        NUMBERS[problem].get(table, "Section 6"): _tally(own.get(problem), problem, table)
        for problem in BENCHMARKS
        for table in published_tables(problem)
    }
    total = sum(tallies.values(), Counter[str]())
    matched, known, unexplained, _ = _counts(total)
    if not matched + known + unexplained:
        return [], Section("")
    sentence = (
        f"Of {matched + known + unexplained} published numbers that these runs compare with, "
        f"{matched} are matched, {known} differ for a known reason, and {unexplained} are "
        "unexplained."
    )
    rows = [
        [Entry(name), *(Entry(str(count), count) for count in _counts(tally))]
        for name, tally in (tallies | {"All": total}).items()
        if any(_counts(tally)[:3])
    ]
    note = (
        f"{RULE} Not compared are {total[TIME]} times, which belong to another program and "
        f"machine, and {total[ABSENT]} numbers that have no run on the paper's grid, {PAPER_GRID}."
    )
    columns = [Column("In the paper", "label"), *map(Column, TITLES)]
    tables = [Table("score", "The published numbers", columns, rows, [note])]
    return [sentence], Section("Score", tables + _reasons_table(total))


def _tally(of: Comparison | None, problem: str, table: str) -> Counter[str]:
    tally = Counter[str]()
    for method, values in published_table(problem, table).items():
        for name in values:
            if name in SCORED:
                run = of.find(Method.parse(method)) if of else None
                tally[entry(run, QUANTITIES[name], values).standing or ABSENT] += 1
            else:
                tally[TIME] += 1
    return tally


def _counts(tally: Counter[str]) -> tuple[int, int, int, int]:
    known = sum(tally[reason.letter] for reason in reasons())
    return tally[MATCHED], known, tally[UNEXPLAINED], tally[TIME] + tally[ABSENT]


def _reasons_table(total: Counter[str]) -> list[Table]:
    marks = {reason.letter: reason.text for reason in reasons()} | {UNEXPLAINED: "Unexplained."}
    rows = [
        [Entry(f"({mark})"), Entry(str(total[mark]), total[mark]), Entry(text)]
        for mark, text in marks.items()
        if total[mark]
    ]
    columns = [Column("Mark", "label"), Column("Numbers"), Column("Reason", "prose")]
    return [Table("reasons", "Why numbers differ", columns, rows)] if rows else []
