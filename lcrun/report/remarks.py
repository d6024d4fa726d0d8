"""Everything that a reader should know before trusting a number."""

import re
from collections import defaultdict

from lcrun.report.collect import Collection
from lcrun.report.document import Column, Entry, Table
from lcrun.report.run import Run
from lcrun.report.run_tables import run_title

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


def remarks_table(found: Collection) -> list[Table]:
    remarks = [(key, "damaged, left out", reason) for key, reason in found.damaged.items()]
    common = _always_given(found.runs)
    for (constraint, _), texts in common.items():
        who = f"All {len(texts)} converged runs with constraint={constraint}"
        remarks.append((who, "warning", _merged(texts)))
    for run in found.runs:
        name = run_title(run)
        if not run.converged:
            remarks.append((name, run.status, run.cause or "no cause was recorded"))
        elif run.stable is False:
            remarks.append((name, "saddle", "This state is stationary, but not a minimum."))
        own = [text for text in run.warnings if not run.converged or _kind(run, text) not in common]
        remarks += [(name, "warning", text) for text in own]
        remarks += [(name, "note", text) for text in run.notes]
    columns = [Column("Run", "prose"), Column("Kind", "label"), Column("Remark", "prose")]
    rows = [[Entry(text) for text in remark] for remark in remarks]
    title = "Divergences, saddles, warnings and notes"
    return [Table("remarks", title, columns, rows)] if rows else []


def _kind(run: Run, warning: str) -> tuple[str, tuple[str, ...]]:
    """The constraint, and the words without their numbers."""
    return run.config.constraint, tuple(_NUMBER.split(warning)[::2])


def _always_given(runs: list[Run]) -> dict[tuple[str, tuple[str, ...]], list[str]]:
    """The warnings that each of several converged runs of a constraint has once."""
    texts, having, keys = defaultdict(list), defaultdict(list), defaultdict(list)
    for run in runs:
        if run.converged:
            keys[run.config.constraint].append(run.key)
            for text in run.warnings:
                texts[_kind(run, text)].append(text)
                having[_kind(run, text)].append(run.key)
    return {k: own for k, own in texts.items() if len(own) > 1 and having[k] == keys[k[0]]}


def _merged(texts: list[str]) -> str:
    """One text, with a range wherever their numbers differ."""
    parts = []
    for own in zip(*map(_NUMBER.split, texts), strict=True):
        is_same = len(set(own)) == 1
        parts.append(own[0] if is_same else f"{min(own, key=float)} to {max(own, key=float)}")
    return "".join(parts)
