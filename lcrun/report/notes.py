"""The notes under a table, which say how to read it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from lcrun.report.document import Entry
from lcrun.report.run import Run
from lcrun.report.text import DIVERGED, NOT_RUN, SADDLE, alternatives, counted


def table_notes(rows: Sequence[Sequence[Entry]], runs: Iterable[Run]) -> list[str]:
    """The marks that occur, the iteration cap, and the verdicts."""
    runs = list(runs)
    entries = [entry for row in rows for entry in row]
    texts = {text for entry in entries for text in (entry.text, entry.published)}
    legend = [f"Iteration cap (Newton steps on each grid): {_caps(runs)}."]
    if DIVERGED in texts:
        legend.append(f"A dash ({DIVERGED}): diverged, or stopped at the cap.")
    if NOT_RUN in texts:
        legend.append(f"{NOT_RUN}: not run.")
    return [" ".join(legend), *_verdicts(runs)]


def _caps(runs: list[Run]) -> str:
    """The one cap, or each with the methods that it applies to."""
    methods = defaultdict(set)
    for run in runs:
        method = run.method._replace(weight=None)
        name = str(method) if method.nested else "runs without nested iteration"
        methods[run.config.max_iterations].add(name)
    if len(methods) == 1:
        return str(*methods)
    return "; ".join(f"{cap} for {', '.join(sorted(methods[cap]))}" for cap in sorted(methods))


def _verdicts(runs: list[Run]) -> list[str]:
    verdicts = [run.stable for run in runs if run.converged]
    words = {True: "at a minimum", False: f"at a saddle ({SADDLE})", None: "not examined"}
    tally = [f"{counted(verdicts.count(v), 'run')} {words[v]}" for v in words if v in verdicts]
    sentences = [f"Stability: {', '.join(tally)}."] if tally else []
    if warned := sum(bool(run.warnings) for run in runs):
        sentences.append(f"{counted(warned, 'run')} with warnings: see Remarks.")
    return [" ".join(sentences)] if sentences else []


def machine_note(runs: Iterable[Run]) -> str:
    """What a table's times were measured on."""
    runs = list(runs)
    processors = alternatives(run.provenance.processor or "unknown processor" for run in runs)
    ranks = alternatives(sorted({run.provenance.ranks or 1 for run in runs}))
    return (
        f"Wall times leave out the start of the process. Ours are from {processors}, "
        f"MPI ranks: {ranks}; any of the paper's are from its authors' machine."
    )
