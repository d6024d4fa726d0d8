"""A report as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from lcrun.report.document import Document, Plot, Table
from lcrun.report.text import printable

# Markup, and what would become a link or an emoji without any.
_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$#@]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", printable(text))


def markdown(document: Document) -> str:
    blocks = [f"# {escape(document.title)}", *map(escape, document.preamble)]
    for section in document.sections:
        blocks.append(f"## {escape(section.title)}")
        for item in section.exhibits:
            caption = escape(item.caption)
            if isinstance(item, Table):
                blocks += [f"### {caption}", _table(item), escape(" ".join(item.notes))]
            else:
                name = f"{item.slug}.{'svg' if isinstance(item, Plot) else 'jpg'}"
                blocks += [f"![{caption}](figures/{name})", caption]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _table(table: Table) -> str:
    rows = [
        _row(escape(column.full_title) for column in table.columns),
        _row("--:" if column.kind == "number" else ":--" for column in table.columns),
    ]
    for line in table.lines():
        emphasis = "" if line.kind == "ours" else "*"
        rows.append(_row(text and f"{emphasis}{escape(text)}{emphasis}" for text in line.texts))
    return "\n".join(rows)


def _row(texts: Iterable[str]) -> str:
    return f"| {' | '.join(texts)} |"
