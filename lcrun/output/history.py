"""A history as a table and as curves."""

import math
from pathlib import Path
from typing import Any

from lcrun.base.atomic import atomic_write
from lcrun.base.durations import duration, time_unit

Columns = dict[str, list[Any]]
MOST_PROBES = 6  # that are drawn


def _angle(columns: Columns, probe: int, name: str) -> list[float | None]:
    values = (probes[probe][name] for probes in columns["probes"])
    return [None if value is None else math.degrees(value) for value in values]


def write_table(folder: Path, history: Columns, energy_unit: str) -> str:
    """One row for each sample. A value that does not exist is left empty. Gives the file's name."""
    per = energy_unit[1:].replace("/", "_per_").replace("^", "")
    units = {"time": "s", "free_energy": f"J{per}", "capacitance": f"F{per}", "transmittance": ""}
    units |= {"dissipation": f"W{per}", "speed": "m_per_s"}
    table = {f"{k}_{unit}" if unit and energy_unit else k: history[k] for k, unit in units.items()}
    for probe in range(len(history["probes"][0])):
        for name in ("tilt", "azimuth"):
            table[f"probe_{probe + 1}_{name}_deg"] = _angle(history, probe, name)
    rows = zip(*table.values(), strict=True)
    lines = [",".join("" if v is None else f"{v:z.10g}" for v in row) for row in rows]
    with atomic_write(folder / "history.csv") as file:
        file.write("\n".join([",".join(table), *lines, ""]).encode())
    return "history.csv"


def draw(folder: Path, steps: Columns, responses: list[dict[str, Any]], energy_unit: str) -> str:
    """What the run has of transmittance, angles and capacitance, and the energy."""
    from matplotlib.figure import Figure

    si, unit = bool(energy_unit), energy_unit.replace("^2", "²")
    name, size = time_unit(steps["time"][-1], si)
    probes = range(min(len(steps["probes"][0]), MOST_PROBES))
    panels: dict[str, list[list[Any]]] = {
        "Transmittance": [steps["transmittance"]],
        "Tilt (°)": [_angle(steps, probe, "tilt") for probe in probes],
        "Azimuth (°)": [_angle(steps, probe, "azimuth") for probe in probes],
        "Capacitance" + f" ({unit.replace('J', 'F')})" * si: [steps["capacitance"]],
        "Free energy" + f" ({unit})" * si: [steps["free_energy"]],
    }
    panels = {k: c for k, c in panels.items() if any(v is not None for own in c for v in own)}
    figure = Figure(figsize=(7, 0.6 + 1.6 * len(panels)), layout="constrained")
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    times = [time / size for time in steps["time"]]
    for axes, (title, curves) in zip(column, panels.items(), strict=True):
        for number, curve in enumerate(curves, start=1):
            axes.plot(times, [math.nan if v is None else v for v in curve], label=f"probe {number}")
        low, high = axes.get_ylim()
        if title.endswith("(°)") and high - low < 2:  # else rounding errors fill the panel
            axes.set_ylim((low + high) / 2 - 1, (low + high) / 2 + 1)
        if len(curves) > 1:
            axes.legend(fontsize=8, frameon=False)
        for each in responses:
            axes.axvline(each["at"] / size, color="0.5", linestyle=":", linewidth=1)
        axes.set_ylabel(title, fontsize=9)
        axes.grid(alpha=0.25)
    timed = [each for each in responses if each["kind"]][:4]
    for each in timed:
        start = each["at"] + each["delay"]
        column[0].axvspan(start / size, (start + each["time"]) / size, color="0.9", zorder=0)
    spans = ", ".join(f"{each['kind']} {duration(each['time'], si)}" for each in timed)
    column[0].set_title(spans and f"10% to 90% (shaded): {spans}", fontsize=10)
    column[-1].set(xlabel=f"Time ({name})" if si else "Time", xlim=(0, times[-1]))
    with atomic_write(folder / "history.png") as file:
        figure.savefig(file, format="png", dpi=110)
    return "history.png"
