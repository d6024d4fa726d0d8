"""The director as cylinders in parallel projection, which look the same for n and −n."""

import numpy as np

from lcrun.output.pictures.section import Section, centres, unit
from lcrun.output.snapshot import Snapshot

WIDEST, EASY, CLOSEST = 22, 10, 5  # spacings, in pixels
IN_A_PERIOD = 4  # the fewest rods to a half turn


def rods(
    snapshot: Snapshot, section: Section, size: np.ndarray, periods: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The outlines of the bodies and of the pale ends, as fractions of a frame of `size` pixels.

    `periods` are the fractions of its sides in which the director may make a half turn.
    """
    counts = np.maximum(np.round(size / WIDEST), np.ceil(IN_A_PERIOD / periods - 0.5))
    counts = counts.astype(int).clip(1)
    director = unit(section.cut(snapshot, counts.tolist()).director)
    shown = np.isfinite(director[..., 0])
    right, up = np.eye(3)[list(section.axes)]
    toward = director[shown] @ np.cross(right, up)
    director = director[shown] * np.where(toward < 0, -1, 1)[:, None]

    # As long and as thick as they can be without running into their neighbours.
    spacing = size / counts
    reach = np.abs(director[:, section.axes]).max(axis=0, initial=1e-9)
    half_length = 0.39 * min(WIDEST, *spacing / reach)
    radius = min(0.095 * WIDEST, 0.3 * spacing.min(), 0.36 * half_length)

    # Points of the picture as complex numbers.
    axis = (director @ right + 1j * (director @ up))[:, None]
    along = np.exp(1j * np.angle(axis))
    middles = size[0] * centres(counts[0])[:, None] + 1j * size[1] * centres(counts[1])
    centre = middles[shown][:, None]
    turn = np.linspace(-np.pi / 2, np.pi / 2, 7)
    half_face = along * (np.abs(toward)[:, None] * np.cos(turn) + 1j * np.sin(turn))
    half_outline = half_length * axis + radius * half_face
    body = centre + np.hstack([half_outline, -half_outline])
    face = centre + half_length * axis + 0.62 * radius * np.hstack([half_face, -half_face])
    face = face[np.abs(toward) > 0.2]
    return np.dstack([body.real, body.imag]) / size, np.dstack([face.real, face.imag]) / size
