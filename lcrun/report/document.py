"""A report's content, before it is given a format. All text here is plain text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal


@dataclass(frozen=True)
class Entry:
    """One place in a table: `text` is for people, `value` the unrounded number behind it."""

    text: str
    value: float | None = None
    published: str = ""
    difference: str = ""
    standing: str = ""  # against the published value: see paper/agreement.py


@dataclass(frozen=True)
class Column:
    """Neighbouring columns with the same `group` share a heading above their titles."""

    title: str
    kind: Literal["label", "number", "prose"] = "number"
    group: str = ""

    @property
    def full_title(self) -> str:
        return f"{self.group}: {self.title}" if self.group else self.title


@dataclass(frozen=True)
class Line:
    """A printed line of a table. A row takes up to three: ours, the paper's, the difference."""

    kind: Literal["ours", "paper", "difference"]
    texts: list[str]
    opens_block: bool = False


@dataclass(frozen=True)
class Table:
    """`grid` is that of every row, or empty if the table has a column for it, or needs none.

    With `blocks`, the first column is a heading for consecutive rows that share it.
    """

    slug: str
    title: str
    columns: list[Column]
    rows: list[list[Entry]]
    notes: list[str] = field(default_factory=list)
    grid: str = ""
    blocks: bool = False
    number: str = ""  # in the paper

    @property
    def caption(self) -> str:
        title = f"{self.number}. {self.title}" if self.number else self.title
        return f"{title} (grid {self.grid})" if self.grid else title

    def groups(self) -> list[tuple[str, int]]:
        """The upper headings with the number of columns that each spans, if there are any."""
        spans = [(name, len(list(same))) for name, same in groupby(c.group for c in self.columns)]
        return spans if any(name for name, _ in spans) else []

    def lines(self) -> Iterator[Line]:
        heading = None
        for row in self.rows:
            texts = [entry.text for entry in row]
            opens = self.blocks and heading not in (None, texts[0])
            if self.blocks and heading == texts[0]:
                texts[0] = ""
            heading = row[0].text
            yield Line("ours", texts, opens)
            yield from self._beneath("paper", [entry.published for entry in row])
            yield from self._beneath("difference", [entry.difference for entry in row])

    def _beneath(self, kind: Literal["paper", "difference"], texts: list[str]) -> Iterator[Line]:
        if any(texts):
            texts[1 if self.blocks else 0] = kind
            yield Line(kind, texts)


@dataclass(frozen=True)
class Series:
    """Points of one curve. `colour` and `style` count through a palette and the line styles."""

    label: str
    x: Sequence[float | str]
    y: list[float]
    colour: int = 0
    style: int = 0
    saddles: tuple[int, ...] = ()
    dotted: bool = True  # whether each point has a marker


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `marks` are labelled points."""

    x_label: str
    y_label: str
    series: list[Series]
    title: str = ""
    log_x: bool = False
    log_y: bool = False
    joined: bool = True
    ticks: dict[float, str] = field(default_factory=dict)
    marks: list[tuple[float, float, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Plot:
    slug: str
    caption: str
    panels: list[Panel]


@dataclass(frozen=True)
class Picture:
    """A picture that a run drew, as a reduced JPEG."""

    slug: str
    caption: str
    jpeg: bytes


Exhibit = Table | Plot | Picture


@dataclass(frozen=True)
class Section:
    """The `closing` tables follow the figures."""

    title: str
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    closing: list[Table] = field(default_factory=list)

    @property
    def exhibits(self) -> list[Exhibit]:
        return [*self.tables, *self.plots, *self.pictures, *self.closing]

    def __bool__(self) -> bool:
        return bool(self.exhibits)


@dataclass(frozen=True)
class Document:
    title: str
    preamble: list[str]
    sections: list[Section]

    @property
    def tables(self) -> list[Table]:
        return [table for section in self.sections for table in section.tables + section.closing]

    @property
    def plots(self) -> list[Plot]:
        return [plot for section in self.sections for plot in section.plots]

    @property
    def pictures(self) -> list[Picture]:
        return [picture for section in self.sections for picture in section.pictures]
