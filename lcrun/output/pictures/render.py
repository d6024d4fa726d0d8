"""Draw a sheet with matplotlib, to the same bytes every time.

Making axes and ticks costs several times as much as drawing them, so figures are kept and used
again. Every place is given: there is no layout engine, and no text is measured beforehand.
"""

from functools import lru_cache
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FixedFormatter, FixedLocator
from PIL import Image

from lcrun.output.pictures.scales import Axis
from lcrun.output.pictures.sheet import PIXELS_PER_INCH, Frame, Label, Panel, Sheet

PIXEL = 72 / PIXELS_PER_INCH  # in points
INK, FAINT, RULE, CURVE, METAL = "#1c2330", "#5b6472", "#e3e6ea", "#1f66b3", "#0a7d55"
LINES: dict[str, dict[str, Any]] = {
    "curve": {"color": CURVE, "linewidth": 2 * PIXEL},
    "grid": {"color": FAINT, "linewidth": 0.5 * PIXEL, "alpha": 0.6, "zorder": 0.5},
    "outline": {"color": METAL, "linewidth": 2 * PIXEL, "linestyle": "--"},
    "window": {"color": INK, "linewidth": 1.5 * PIXEL},
    "electrode": {"color": METAL, "linewidth": 6 * PIXEL, "zorder": 3, "clip_on": False},
}
SETTINGS: dict[Any, Any] = {
    # The user's own settings stay out of the pictures, and their backend stays as it is.
    **{
        key: value
        for key, value in matplotlib.rcParamsDefault.items()
        if not key.startswith(("backend", "interactive", "keymap", "animation", "boxplot"))
    },
    "font.size": 14 * PIXEL,
    "text.color": INK,
    "text.hinting": "no_hinting",
    "text.parse_math": False,
    "axes.titlesize": "medium",
    "axes.titley": 1.0,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": PIXEL,
    "axes.axisbelow": True,
    "grid.color": RULE,
    "grid.linewidth": PIXEL,
    "lines.solid_capstyle": "butt",
    **{f"{axis}tick.labelsize": 12 * PIXEL for axis in "xy"},
    **{f"{axis}tick.labelcolor": FAINT for axis in "xy"},
    **{f"{axis}tick.major.size": 5 * PIXEL for axis in "xy"},
    **{f"{axis}tick.major.pad": 3 * PIXEL for axis in "xy"},
    **{f"{axis}tick.major.width": PIXEL for axis in "xy"},
    "svg.hashsalt": "lcrun",
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
}
# Without these, each file would carry its date and matplotlib's version.
NO_METADATA = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": dict.fromkeys(["Creator", "Producer", "CreationDate"]),
}


def render(sheet: Sheet, file: IO[bytes], kind: str = "png", dpi: float = PIXELS_PER_INCH) -> None:
    """Write the sheet as png, svg or pdf. In the last two, `dpi` is that of the backgrounds."""
    with matplotlib.rc_context(SETTINGS):
        board = _board(tuple(panel.kind for panel in sheet.panels))
        board.arrange(sheet, dpi)
        if kind == "png":
            board.pixels(sheet).save(file, "PNG", compress_level=3, dpi=(dpi, dpi))
        else:
            board.figure.savefig(file, format=kind, dpi=dpi, metadata=NO_METADATA[kind])


class _Board:
    """A figure for sheets with these kinds of panel."""

    def __init__(self, kinds: tuple[str, ...]) -> None:
        self.figure = Figure()
        self._canvas = FigureCanvasAgg(self.figure)
        self._notes = self.figure.text(0, 0, "", color=FAINT, size=12 * PIXEL, va="bottom")
        # The lettering that the points of a sweep have in common, and its pixels when last drawn.
        self._lettering: list[Artist] = [self._notes]
        self._lettered: tuple[object, object] = None, None
        for kind in kinds:
            axes = self.figure.add_axes((0, 0, 1, 1), autoscale_on=False)
            axes.patch.set_visible(False)
            axes.yaxis.label.set_verticalalignment("center")
            self._lettering += [axes.title, axes.xaxis]
            if kind == "bar":
                axes.yaxis.tick_right()
            elif kind == "plot":
                axes.yaxis.grid(True)
            else:
                self._lettering.append(axes.yaxis)

    def arrange(self, sheet: Sheet, dpi: float) -> None:
        size = np.array([sheet.width, sheet.height])
        self.figure.set_dpi(dpi)
        self.figure.set_size_inches(*size / PIXELS_PER_INCH)
        for artist in self._lettering:
            artist.set_visible(True)
        for axes, panel in zip(self.figure.axes, sheet.panels, strict=True):
            _place(axes, panel, size)
            _fill(axes, panel, dpi / PIXELS_PER_INCH)
        self._notes.set(text="\n".join(sheet.note_lines), position=(16, 10) / size)

    def pixels(self, sheet: Sheet) -> Image.Image:
        """Text is most of the cost of drawing, so lettering that has not changed is copied."""
        canvas, figure = self._canvas, self.figure
        scales = [(p.frame, p.title, p.across, p.kind == "map" and p.up) for p in sheet.panels]
        wording = figure.dpi, sheet.width, sheet.notes, scales
        if wording == self._lettered[0]:
            canvas.restore_region(self._lettered[1])
        else:
            canvas.get_renderer().clear()
            for artist in (figure.patch, *self._lettering):
                figure.draw_artist(artist)
            self._lettered = wording, canvas.copy_from_bbox(figure.bbox)
        for artist in self._lettering:
            artist.set_visible(False)
        for axes in figure.axes:
            figure.draw_artist(axes)
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


_board = lru_cache(maxsize=8)(_Board)


def _place(axes: Axes, panel: Panel, size: np.ndarray) -> None:
    frame = panel.frame
    corner, sides = (frame.left, size[1] - frame.bottom) / size, (frame.width, frame.height) / size
    axes.set_position((*corner, *sides))
    axes.set_xlim(panel.across.low, panel.across.high)
    axes.set_ylim(panel.up.low, panel.up.high)
    axes.title.set_text(panel.title)
    numbered = _mark(axes.xaxis, panel.across, frame.width / 60)
    axes.xaxis.set_label_coords(0.5, -(27 if numbered else 10) / frame.height)
    away = (22 + 7.5 * _mark(axes.yaxis, panel.up, frame.height / 44)) / frame.width
    axes.yaxis.set_label_coords(1 + away if panel.kind == "bar" else -away, 0.5)


def _mark(drawn: Any, axis: Axis, most: float) -> int:
    """Set the ticks and the label. Returns the letters in the longest number."""
    ticks = dict(axis.ticks(int(most)))
    drawn.set_visible(bool(axis.name or ticks))
    drawn.set_major_locator(FixedLocator(list(ticks)))
    drawn.set_major_formatter(FixedFormatter(list(ticks.values())))
    drawn.label.set_text(axis.label)
    return max(map(len, ticks.values()), default=0)


def _fill(axes: Axes, panel: Panel, zoom: float) -> None:
    for artist in (*axes.images, *axes.patches, *axes.lines, *axes.texts):
        artist.remove()
    if panel.image is not None:
        across, up = panel.image.shape[:2]
        reduced = across > zoom * panel.frame.width or up > zoom * panel.frame.height
        image = AxesImage(
            axes,
            interpolation="hanning" if reduced else "nearest",
            origin="lower",
            extent=(panel.across.low, panel.across.high, panel.up.low, panel.up.high),
        )
        image.set_data(panel.image.swapaxes(0, 1))
        axes.add_image(image)
    for outlines, colour in zip(panel.rods, (INK, "white"), strict=False):
        path = Path.make_compound_path_from_polys(outlines)
        axes.add_artist(PathPatch(path, facecolor=colour, linewidth=0, transform=axes.transAxes))
    for line in panel.lines:
        axes.add_artist(Line2D(line.points[:, 0], line.points[:, 1], **LINES[line.style]))
    for label in panel.labels:
        _write(axes, panel.frame, label)


def _write(axes: Axes, frame: Frame, label: Label) -> None:
    def inward(fraction: float, pixels: float) -> int:
        return int(fraction * pixels < 24) - int((1 - fraction) * pixels < 24)

    right, up = inward(label.across, frame.width), inward(label.up, frame.height)
    axes.text(
        label.across + 8 * right / frame.width,
        label.up + 8 * up / frame.height,
        label.text,
        transform=axes.transAxes,
        ha=("center", "left", "right")[right],
        va=("center", "bottom", "top")[up],
        color=METAL,
        size=12 * PIXEL,
        zorder=4,
        bbox={"facecolor": "white", "linewidth": 0, "pad": 2 * PIXEL},
    )
