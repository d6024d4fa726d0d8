"""The electrodes that a section meets, with their voltages."""

from collections.abc import Iterator
from itertools import product
from math import pi

import numpy as np

from lcrun.output.pictures import edges
from lcrun.output.pictures.scales import quantity
from lcrun.output.pictures.section import Section
from lcrun.output.pictures.sheet import LETTER, LINE, Label, Line, joined
from lcrun.output.sampling import bounds
from lcrun.output.setting import Electrode, Setting
from lcrun.output.snapshot import Cloud, Lattice, Snapshot
from lcrun.reading.formula import evaluate, read_formula

LONGEST_FORMULA = 28

# Pieces of line (pieces, points, 2), their style, and what to write beside them.
Mark = tuple[np.ndarray, str, str]


def electrodes(
    snapshot: Snapshot, setting: Setting, section: Section, size: np.ndarray
) -> tuple[list[Line], list[Label]]:
    """A bar where the section cuts one, and a dashed outline of a patch that it faces."""
    if isinstance(snapshot, Lattice):
        marks = [mark for each in setting.electrodes for mark in _on_box(each, setting, section)]
    else:
        marks = list(_on_mesh(snapshot, setting, section))
    lines: list[Line] = []
    labels: list[Label] = []
    for pieces, style, text in marks:
        fractions = section.fractions(pieces)
        seen = ((fractions.max(axis=1) > -1e-6) & (fractions.min(axis=1) < 1 + 1e-6)).all(axis=1)
        if not seen.any():
            continue
        pieces = pieces[seen].clip(*section.limits)
        lines.append(Line(joined(pieces), style))
        middles = section.fractions(pieces).mean(axis=1)
        across, up = middles[np.linalg.norm(middles - middles.mean(axis=0), axis=1).argmin()]
        if not any(
            abs(across - other.across) * size[0] < LETTER * (len(text + other.text) / 2 + 1)
            and abs(up - other.up) * size[1] < LINE
            for other in labels
        ):
            labels.append(Label(across, up, text))
    return lines, labels


def unplaced(snapshot: Snapshot, setting: Setting) -> str:
    """A note for a mesh whose electrodes cannot be told from its other walls."""
    if isinstance(snapshot, Lattice) or not setting.electrodes or _varies(snapshot):
        return ""
    return f"The electrodes, all at {_text(setting.electrodes[0], setting)}, are not drawn."


def _varies(cloud: Cloud) -> bool:
    volts = cloud.potential
    return volts is not None and bool(np.ptp(volts) > 1e-9 * max(np.abs(volts).max(), 1))


def _text(electrode: Electrode, setting: Setting) -> str:
    voltage = electrode.voltage
    if not isinstance(voltage, str):
        return quantity(voltage, "V") if setting.si else f"φ = {quantity(voltage, '')}"
    return "φ = " + (
        voltage if len(voltage) <= LONGEST_FORMULA else voltage[:LONGEST_FORMULA] + "…"
    )


def _on_box(electrode: Electrode, setting: Setting, section: Section) -> Iterator[Mark]:
    sizes, normal = setting.sizes, setting.normal
    sides = {0: ("left", "right"), 3 - normal: ("front", "back"), normal: ("bottom", "top")}
    spans = {}
    for axis, names in sides.items():
        length = sizes.get(axis, 1.0)
        low, high = electrode.spans.get(axis, (0, length))
        if electrode.boundary in names:
            facing, at = axis, length * names.index(electrode.boundary)
            spans[axis] = [(at, at)]
        else:
            periodic = not any(name in setting.walls for name in names)
            shifts = length * (np.arange(2) + low // length) if periodic else [0]
            parts = [(max(low - shift, 0), min(high - shift, length)) for shift in shifts]
            spans[axis] = [(a, b) for a, b in parts if b - a > 1e-9 * length]
    text, place = _text(electrode, setting), section.place
    for (left, right), (bottom, top) in product(*(spans[axis] for axis in section.axes)):
        if facing == section.hidden:
            if electrode.spans:
                corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
                outline = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
                yield outline, "outline", f"{electrode.boundary}: {text}"
        elif place is None or any(a <= place <= b for a, b in spans[section.hidden]):
            yield np.array([[(left, bottom), (right, top)]]), "electrode", text


def _on_mesh(cloud: Cloud, setting: Setting, section: Section) -> Iterator[Mark]:
    """An electrode is where the solution has its voltage to rounding error: no names are needed."""
    if cloud.potential is None or not setting.electrodes or not _varies(cloud):
        return
    place = dict(zip(cloud.axes, cloud.points.T, strict=True))
    extent = dict(zip(cloud.axes, np.ptp(bounds(cloud), axis=1), strict=True))
    names = {"width": 0, "depth": 3 - setting.normal, "thickness": setting.normal}
    variables = {"pi": pi} | {name: extent.get(axis, 0.0) for name, axis in names.items()}
    variables |= {name: place.get(axis, 0.0) for axis, name in enumerate("xyz")}
    nodes = edges.facets(cloud)
    for electrode in setting.electrodes:
        voltage = electrode.voltage
        formula = isinstance(voltage, str)
        volts = evaluate(read_formula(voltage), variables) if isinstance(voltage, str) else voltage
        miss = np.abs(cloud.potential - volts) / np.abs(cloud.potential).max()
        held = miss <= (1e-9 if formula else 1e-13)
        for axis, (low, high) in electrode.spans.items():
            held &= np.abs(place[axis] - (low + high) / 2) <= (high - low) / 2 + 1e-9 * extent[axis]
        taken = held[nodes].all(axis=1)
        found, cells = edges.distinct(nodes[taken])
        nodes = nodes[~taken]
        # Inside the cell, a plane of symmetry may come close to an electrode's voltage.
        pieces = edges.traces(cloud, found[(cells == 1) | ~miss[found].any(axis=1)], section)
        for group in _connected(section.fractions(pieces[:, [0, -1]])):
            yield pieces[group], "electrode", _text(electrode, setting)


def _connected(ends: np.ndarray) -> list[np.ndarray]:
    """The indices of the pieces (pieces, 2 ends, 2) in each group that hangs together."""
    joints = np.unique(ends.reshape(-1, 2).round(7), axis=0, return_inverse=True)[1].reshape(-1, 2)
    leader = list(range(joints.size))

    def root(joint: int) -> int:
        while leader[joint] != joint:
            leader[joint] = leader[leader[joint]]
            joint = leader[joint]
        return joint

    for start, end in joints.tolist():
        leader[root(start)] = root(end)
    groups = np.array([root(start) for start in joints[:, 0]])
    return [np.flatnonzero(groups == group) for group in np.unique(groups)]
