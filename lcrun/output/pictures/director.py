"""The director as headless rods, over the potential or else the energy density."""

from dataclasses import dataclass
from typing import IO

import numpy as np

from lcrun.output.pictures.canvas import INK, Canvas, Frame, fit
from lcrun.output.pictures.scales import RISING, SIGNED, Axis, paint, quantity, widened
from lcrun.output.sampling import Sample, bounds, middle, sample
from lcrun.output.snapshot import Snapshot

LEFT, TOP, GAP = 84, 40, 92  # pixels beside, above and between the frames
ROD_SPACING = 22
TILE = 2  # pixels along the side of one sample of the background


@dataclass(frozen=True)
class Section:
    """A plane through the middle of the cell, spanned by two physical axes."""

    across: int
    up: int
    frame: Frame
    to_scale: bool = True


def draw_director(
    file: IO[bytes], snapshot: Snapshot, normal: int, si: bool, typical_density: float
) -> None:
    """A slab from two sides, a cross-section as it is, or three sections of a 3D cell.

    Differences in energy density far below `typical_density` are shown as none.
    """
    sections = _lay_out(snapshot, normal)
    right = max(section.frame.right for section in sections)
    bottom = max(section.frame.bottom for section in sections)
    canvas = Canvas(max(right + 130, 640), bottom + 84)

    samples = [_cut(snapshot, section, TILE)[0] for section in sections]
    notes = ["A rod's pale end faces you."]
    if snapshot.potential is not None and np.ptp(snapshot.potential) > 1e-9:
        fields = [values.potential for values in samples if values.potential is not None]
        low, high = snapshot.potential.min(), snapshot.potential.max()
        signed = min(-low, high) > 0.1 * (high - low)
        if signed:
            low, high = min(low, -high), max(high, -low)
        scale = Axis("potential", *widened(low, high, 1e-9), "V" * si)
    else:
        fields, signed = [values.energy_density for values in samples], False
        low, high = _range(fields, 0)
        bulk, least = _range(fields, 1), 1e-3 * typical_density
        if high - low < 0.01 * least:
            notes.append("The energy density is uniform.")
        elif high - low > max(2 * (bulk[1] - bulk[0]), least):
            # A sharp peak at a wall would leave the rest of the cell in one colour.
            low, high = bulk
            notes.append("Colours span the 1st to 99th percentile.")
        scale = Axis("energy density", *widened(low, high, least), "J/m³" * si)
    palette = SIGNED if signed else RISING

    for section, field in zip(sections, fields, strict=True):
        canvas.picture(section.frame, paint(scale.fraction(field), palette))
        _draw_rods(canvas, snapshot, section)
        _label(canvas, snapshot, section, "m" * si)
    bar = Frame(right + 20, TOP, 16, bottom - TOP)
    canvas.colour_bar(bar, scale, paint(np.linspace(0, 1, 255), palette))
    if not all(section.to_scale for section in sections):
        notes.append("Axes not to scale.")
    canvas.text(16, bottom + 66, " ".join(notes), "lm", faint=True)
    canvas.save(file)


def _lay_out(snapshot: Snapshot, normal: int) -> list[Section]:
    other = 3 - normal
    if len(snapshot.axes) == 1:
        return [
            Section(axis, normal, Frame(LEFT + k * (176 + GAP), TOP, 176, 462))
            for k, axis in enumerate((0, other))
        ]
    extent = {a: high - low for a, (low, high) in zip(snapshot.axes, bounds(snapshot), strict=True)}

    def section(across: int, up: int, left: int, top: int, room: tuple[int, int]) -> Section:
        width, height, to_scale = fit(extent[across], extent[up], *room)
        return Section(across, up, Frame(left, top, width, height), to_scale)

    if len(snapshot.axes) == 2:
        return [section(0, normal, LEFT, TOP, (760, 528))]
    plan = section(0, other, LEFT, TOP, (440, 440))
    front = section(0, normal, plan.frame.right + GAP, TOP, (440, 264))
    return [
        plan,
        front,
        section(other, normal, front.frame.left, front.frame.bottom + GAP, (440, 264)),
    ]


def _cut(snapshot: Snapshot, section: Section, tile: int) -> tuple[Sample, np.ndarray]:
    """The fields at the centres of tiles, as (across, up) arrays, and those centres in pixels."""
    frame, coordinates, limits = section.frame, middle(snapshot), bounds(snapshot)
    counts = [max(round(pixels / tile), 1) for pixels in (frame.width, frame.height)]
    fractions = [(np.arange(count) + 0.5) / count for count in counts]
    solved = []
    for axis, fraction in zip((section.across, section.up), fractions, strict=True):
        if axis in snapshot.axes:
            solved.append(k := snapshot.axes.index(axis))
            coordinates[k] = limits[k][0] + fraction * (limits[k][1] - limits[k][0])
    values = sample(snapshot, coordinates)

    def plane(field: np.ndarray) -> np.ndarray:
        components = field.shape[len(coordinates) :]
        field = np.moveaxis(field, solved, range(len(solved))).reshape(-1, counts[1], *components)
        return np.broadcast_to(field, (*counts, *components))

    potential = None if values.potential is None else plane(values.potential)
    centres = frame.place(fractions[0][:, None], fractions[1])
    return Sample(plane(values.director), potential, plane(values.energy_density)), centres


def _range(fields: list[np.ndarray], percent: float) -> tuple[float, float]:
    values = np.concatenate([field.ravel() for field in fields])
    values = np.sort(values[np.isfinite(values)])
    if not len(values):
        return 0.0, 0.0
    skipped = int(len(values) * percent / 100)
    return float(values[skipped]), float(values[-1 - skipped])


def _draw_rods(canvas: Canvas, snapshot: Snapshot, section: Section) -> None:
    """Cylinders in parallel projection, which look the same for n and −n."""
    values, centres = _cut(snapshot, section, ROD_SPACING)
    length = np.linalg.norm(values.director, axis=-1)
    shown = length > 0
    director = values.director[shown] / length[shown, None]
    right, up = np.eye(3)[[section.across, section.up]]
    toward = director @ np.cross(right, up)
    director *= np.where(toward < 0, -1, 1)[:, None]
    # Points of the picture as complex numbers, with the imaginary part downward.
    axis = (director @ right - 1j * (director @ up))[:, None]
    along = np.exp(1j * np.angle(axis))
    centre = (centres[shown] @ [1, 1j])[:, None]
    turn = np.linspace(-np.pi / 2, np.pi / 2, 7)
    half_face = along * (np.abs(toward)[:, None] * np.cos(turn) + 1j * np.sin(turn))
    half_length, radius = 0.39 * ROD_SPACING, 0.095 * ROD_SPACING
    half_outline = half_length * axis + radius * half_face
    body = centre + np.hstack([half_outline, -half_outline])
    face = centre + half_length * axis + 0.62 * radius * np.hstack([half_face, -half_face])
    for shapes, colour in ((body, INK), (face[np.abs(toward) > 0.2], "white")):
        canvas.polygons(np.stack([shapes.real, shapes.imag], axis=-1), colour)


def _label(canvas: Canvas, snapshot: Snapshot, section: Section, unit: str) -> None:
    limits = dict(zip(snapshot.axes, bounds(snapshot), strict=True))
    size = max(high - low for low, high in limits.values())
    axes = {axis: Axis("xyz"[axis], *limit, unit, size) for axis, limit in limits.items()}
    hidden = 3 - section.across - section.up
    title = f"director in the {'xyz'[section.across]}{'xyz'[section.up]} plane"
    if hidden in limits:
        title += f" at {'xyz'[hidden]} = {quantity(sum(limits[hidden]) / 2, unit)}"
    frame = section.frame
    canvas.axes(frame, axes.get(section.across), axes[section.up], title)
    if section.across not in axes:
        canvas.text(frame.left + frame.width / 2, frame.bottom + 18, "xyz"[section.across] + " →")
