"""What a picture shows, and where. Sizes are in pixels of a run's own PNG files."""

from dataclasses import dataclass, field
from textwrap import wrap

import numpy as np

from lcrun.output.pictures.scales import BLANK, Axis, Palette, paint

PIXELS_PER_INCH = 120  # On paper, labels are then of 8.4 pt and numbers of 7.2 pt.
LEFT, TOP, BELOW, RIGHT = 76, 36, 52, 24  # room around a frame, for its scales and title
BAR = 120  # room for a colour bar and its scale
NARROWEST = 176
LETTER, LINE = 7, 17  # the room for a small letter, and for a line of them


@dataclass(frozen=True)
class Frame:
    """A rectangle of the picture, from its top left corner."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True)
class Line:
    """(points, 2) in the values of a panel's axes. NaN leaves a gap."""

    points: np.ndarray
    style: str  # curve, grid, electrode, outline or window


@dataclass(frozen=True)
class Label:
    """Text at a point, given as fractions of a panel's frame, on the side toward its middle."""

    across: float
    up: float
    text: str


@dataclass(frozen=True)
class Panel:
    """One frame with its axes."""

    frame: Frame
    across: Axis = BLANK
    up: Axis = BLANK
    title: str = ""
    image: np.ndarray | None = None  # (across, up, 3) bytes, in equal tiles that fill the frame
    rods: tuple[np.ndarray, ...] = ()  # bodies and pale ends: (rods, corners, 2) in fractions
    lines: list[Line] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    kind: str = "map"  # A "plot" is ruled, and a "bar" has its scale on the right.


@dataclass(frozen=True)
class Sheet:
    """Panels, with notes below them."""

    width: float
    panels: list[Panel]
    notes: str = ""

    @property
    def note_lines(self) -> list[str]:
        return wrap(self.notes, int((self.width - 32) / LETTER))

    @property
    def height(self) -> float:
        lowest = max(panel.frame.bottom for panel in self.panels)
        return lowest + BELOW + (LINE * len(self.note_lines) + 12 if self.notes else 0)


def colour_bar(beside: Frame, scale: Axis, colours: np.ndarray) -> Panel:
    """A bar of (levels, 3) bytes, from bottom to top."""
    frame = Frame(beside.right + 18, beside.top, 14, beside.height)
    return Panel(frame, up=scale, image=colours[None], kind="bar")


def ramp(palette: Palette) -> np.ndarray:
    return paint(np.linspace(0, 1, 255), palette)


def fit(across: float, up: float, width: float, height: float) -> tuple[int, int]:
    """The size of a frame for a region within the given room. A slender region is stretched."""
    scale, least = min(width / across, height / up), min(NARROWEST, 0.75 * width)
    return round(max(across * scale, least)), round(max(up * scale, least))


def joined(pieces: np.ndarray) -> np.ndarray:
    """(pieces, points, 2) as the points of one line, with gaps between."""
    return np.concatenate([pieces, np.full((len(pieces), 1, 2), np.nan)], axis=1).reshape(-1, 2)
