"""Draw a plot with matplotlib, to the same bytes every time."""

import io
import math
import warnings

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from lcrun.report.document import Panel, Plot
from lcrun.report.text import compact, printable, scientific

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#56B4E9", "#E69F00", "#CC79A7", "#000000")
STYLES = (("o", "-"), ("s", "--"), ("^", ":"), ("D", "-."), ("v", "-"))
LONGEST_LEGEND = 18
PANEL_INCHES = (4.0, 3.3)
SETTINGS = {
    "svg.hashsalt": "lcrun",
    "text.parse_math": False,  # A name may hold dollar signs.
    "font.size": 9,
    "axes.titley": 1.0,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "legend.frameon": False,
}
# Without these, each file would carry its date and matplotlib's version.
NO_METADATA = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": dict.fromkeys(["Creator", "Producer", "CreationDate"]),
}


def draw(plot: Plot) -> dict[str, bytes]:
    """The plot as SVG and as PDF, by file extension."""
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        # A name may be in a script that the font lacks, or be too long for the layout.
        warnings.simplefilter("ignore", UserWarning)
        figure = _figure(plot)
        files = {}
        for extension, metadata in NO_METADATA.items():
            buffer = io.BytesIO()
            figure.savefig(buffer, format=extension, metadata=metadata)
            figure.set_layout_engine("none")  # The first layout serves both.
            files[extension] = buffer.getvalue()
    return files


def _figure(plot: Plot) -> Figure:
    count = len(plot.panels)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = Figure(layout="constrained")
    legend: dict[str, Artist] = {}
    for index, panel in enumerate(plot.panels, 1):
        axes = figure.add_subplot(rows, columns, index)
        _draw_panel(axes, panel)
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    width, height = max(columns, 1.5) * PANEL_INCHES[0], rows * PANEL_INCHES[1]
    if legend:
        labels = list(legend)[:LONGEST_LEGEND]
        across = max(1, min(len(labels), int(width / (0.7 + 0.07 * max(map(len, labels))))))
        hidden = len(legend) - len(labels)
        title = f"and {hidden} more: see the table" if hidden else None
        handles = [legend[label] for label in labels]
        figure.legend(handles, labels, loc="outside lower center", ncols=across, title=title)
        height += 0.2 * math.ceil(len(labels) / across)
    figure.set_size_inches(width, height)
    return figure


def _draw_panel(axes: Axes, panel: Panel) -> None:
    for series in panel.series:
        marker, line = STYLES[series.style % len(STYLES)]
        x = [printable(x) if isinstance(x, str) else x for x in series.x]
        axes.plot(
            x,
            series.y,
            color=COLOURS[series.colour % len(COLOURS)],
            marker=marker if series.dotted else "",
            linestyle=line if panel.joined else "none",
            linewidth=1.3,
            markersize=4.5 if panel.joined else 6,
            markerfacecolor="none",
            label=printable(series.label),
        )
        if series.saddles:
            saddles = [x[i] for i in series.saddles], [series.y[i] for i in series.saddles]
            axes.plot(*saddles, "kx", markersize=9, label="saddle")
    for voltage, level, label in panel.marks:
        axes.plot(voltage, level, "k+", markersize=10)
        axes.annotate(label, (voltage, level), xytext=(8, 4), textcoords="offset points")
    axes.set(xlabel=printable(panel.x_label), ylabel=printable(panel.y_label))
    axes.set_title(printable(panel.title))
    _scale(axes, panel)


def _scale(axes: Axes, panel: Panel) -> None:
    if panel.log_y:
        axes.set_yscale("log")
        _log_ticks(axes.yaxis, *axes.get_ylim())
    if panel.log_x:
        axes.set_xscale("log")
        _log_ticks(axes.xaxis, *axes.get_xlim())
    if panel.ticks:
        axes.set_xticks(list(panel.ticks), [printable(text) for text in panel.ticks.values()])
        axes.tick_params("x", labelrotation=30 if len(panel.ticks) > 5 else 0)


def _log_ticks(axis: Axis, low: float, high: float) -> None:
    """Powers of ten alone would leave a short axis without numbers."""
    span = high / low
    if span < 8:
        axis.set_major_locator(MaxNLocator(5))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 1e3 else (1,), numticks=8))
    text = compact if low > 1e-3 and high < 1e4 else scientific
    axis.set_major_formatter(FuncFormatter(lambda value, _: text(value)))
    axis.set_minor_locator(NullLocator())
