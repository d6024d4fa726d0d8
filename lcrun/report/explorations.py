"""The ranked states of `lcrun states`, and the diagrams of `lcrun follow`."""

import math
from itertools import groupby

from lcrun.base.digits import significant
from lcrun.report.document import Column, Entry, Panel, Plot, Section, Series, Table
from lcrun.report.pictures import Gallery
from lcrun.report.run import Run
from lcrun.report.searches import Branches, States
from lcrun.report.varied import Varied, unit_of


def states_section(found: States, runs: list[Run], gallery: Gallery) -> tuple[Section, set[str]]:
    """With the keys of the runs that it shows."""
    by_key, prefix = {run.key: run for run in runs}, f"{found.folder}/".removeprefix("./")
    rows, pictures, name = [], [], found.slug("states")
    for rank, state in enumerate(found.states, 1):
        words = {
            True: "minimum",
            False: f"saddle of index {state.unstable_modes}",
            None: "unexamined",
        }
        energy = significant(state.free_energy, state.energy_error, 8)
        marks = ["one of a continuous family"] * state.family
        marks += [f"mirror image of {', '.join(state.mirror_images)}"] * bool(state.mirror_images)
        rows.append(
            [
                Entry(state.folder),
                Entry(energy, state.free_energy),
                Entry(words[state.stable]),
                Entry("; ".join(marks)),
            ]
        )
        if (run := by_key.get(prefix + state.folder)) and gallery.available([run]):
            caption = f"{state.folder}: {words[state.stable]}, energy {energy}"
            pictures += gallery.take(run, f"{name}_{rank}", caption)
    columns = [Column("State", "label"), Column(found.with_unit("Free energy"))]
    columns += [Column("Verdict", "label"), Column("Symmetry", "prose")]
    table = Table(name, "By rising energy", columns, rows, found.notes + found.warnings)
    shown = {prefix + state.folder for state in found.states}
    return Section(found.title("States"), [table], pictures=pictures), shown


def branches_section(found: Branches) -> Section:
    key, name = (
        Varied(found.key, *unit_of(found.key, bool(found.energy_unit))),
        found.slug("branches"),
    )
    energy = found.with_unit("Free energy")
    titles = {"free_energy": energy, "tilt": "Probe tilt (°)", "transmittance": "Transmittance"}
    titles["capacitance"] = found.with_unit("Capacitance", "F")
    panels = []
    for quantity, title in titles.items():
        marks = [(e.value / key.size, e.free_energy, "") for e in found.events if title == energy]
        if series := _series(found, quantity, key.size):
            panels.append(Panel(key.title, title, series, marks=marks))
    caption = f"Solid lines are stable, and dashed ones unstable (grid {found.grid})."
    rows = [
        [
            Entry(event.kind),
            Entry(f"{event.value / key.size:#.5g}", event.value / key.size),
            Entry(f"{event.free_energy:#.4g}", event.free_energy),
            Entry(", ".join(map(str, event.branches))),
            Entry("a stable state" if event.stable else "saddles"),
        ]
        for event in found.events
    ]
    columns = [Column("Event", "label"), Column(key.title), Column(energy)]
    columns += [Column("Branches", "label"), Column("Of", "label")]
    rows = rows or [[Entry("none"), *[Entry("")] * 4]]
    table = Table(
        name, "Folds, bifurcations and crossings", columns, rows, found.notes + found.warnings
    )
    return Section(found.title("Branches"), [table], [Plot(name, caption, panels)])


def _series(found: Branches, quantity: str, size: float) -> list[Series]:
    series = []
    for number, branch in enumerate(found.branches):
        points = [point for point in branch.points if getattr(point, quantity) is not None]
        for part, (stable, run) in enumerate(groupby(points, lambda point: point.stable)):
            x, y = zip(*((p.value / size, getattr(p, quantity)) for p in run), strict=True)
            heights = [math.degrees(value) if quantity == "tilt" else value for value in y]
            label = "" if part else f"branch {number + 1}"
            series.append(Series(label, list(x), heights, number, int(not stable), dotted=False))
    return series
