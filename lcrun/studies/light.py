"""How well a result's transmittance and probes are known: the grid's error, and symmetries."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lcrun.analysis.symmetry import Symmetry
from lcrun.output.probes import probe
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Cloud, Snapshot, mapped
from lcrun.studies.adaptation import Step

RAYS_ERROR = 1e-8  # of the sublayers and of the sum over the rays
MESH_ERROR = 2e-3  # the same for a mesh, whose surface falls between the samples
BERREMAN_ERROR = {1: 1e-6, 2: 2e-4, 3: 2e-4}  # and for Berreman's method in a box, by dimension
NOTICED = 1e-4  # a change of the transmittance that is worth a warning


def transmittance(setting: Setting, snapshot: Snapshot) -> float:
    bench = setting.bench(snapshot)
    assert bench is not None
    return bench.transmittance()


def witnesses(steps: Sequence[Step]) -> list[tuple[Step, float]]:
    """The last two grids that were clearly coarser, each with the share of its error that is left.

    The transmittance converges as the energy does. The share is three times the estimate of that.
    """
    found: list[tuple[Step, float]] = []
    last = finer = steps[-1].estimate.total
    for step in reversed(steps[:-1]):
        if len(found) < 2 and step.estimate.total > 1.8 * finer:
            finer = step.estimate.total
            found.append((step, 3 * last / (finer - last)))
    return found or [(step, 1.0) for step in steps[-2:-1]]


def error(
    setting: Setting, found: float | None, coarser: Sequence[tuple[Snapshot, float]]
) -> float | None:
    """The error of the transmittance `found`, from the snapshots and shares of `witnesses`."""
    if found is None:
        return None
    gaps = [share * abs(transmittance(setting, seen) - found) for seen, share in coarser]
    floors = [_rays_error(setting, seen) for seen, _ in coarser]
    return min(max(*gaps, *floors), 1.0) if gaps else None


def _rays_error(setting: Setting, snapshot: Snapshot) -> float:
    if isinstance(snapshot, Cloud):
        return MESH_ERROR
    is_jones = setting.optics is None or setting.optics[-1].method == "jones"
    return RAYS_ERROR if is_jones else BERREMAN_ERROR[len(snapshot.axes)]


def freedom_warnings(
    setting: Setting,
    snapshot: Snapshot,
    symmetries: Sequence[Symmetry],
    zero_modes: int,
    probes: Sequence[Sequence[float | None]],
) -> list[str]:
    """For each reported figure that another state, just as good, would change."""
    warnings: list[str] = []
    turns = [symmetry for symmetry in symmetries if symmetry.is_continuous]
    remedy = "A pretilt or a pattern that favours one state fixes it; initial_guess chooses one."
    for symmetry in turns[:1] or symmetries if setting.optics else ():
        low, high = _range(setting, snapshot, symmetry)
        if high - low > NOTICED and not warnings:
            warnings.append(
                f"{_freedom(symmetry, setting)}, so the transmittance can be anything from "
                f"{low:.2f} to {high:.2f}. {remedy}"
                if turns
                else f"A mirror image of this state has the same energy, so the transmittance can "
                f"be either {low:.4f} or {high:.4f}. {remedy}"
            )
    if turns and not warnings:
        image = _image(snapshot, turns[0])
        pairs = ([probe(s, place)["director"] for s in (snapshot, image)] for place in probes)
        if any(a and np.linalg.norm(np.cross(a, b)) > 1e-3 for a, b in pairs):
            warnings.append(
                f"{_freedom(turns[0], setting)}, and so are the probes' angles. {remedy}"
            )
    elif zero_modes > len(turns) and probes and len(snapshot.axes) > 1 and not warnings:
        warnings.append(
            "The state is one of a family with equal energy, such as a pattern that can slide "
            f"along the plates, so the probes' values are those of one member. {remedy}"
        )
    return warnings


def _image(snapshot: Snapshot, symmetry: Symmetry, angle: float = 1.0) -> Snapshot:
    director: Any = mapped(snapshot.director, lambda n: symmetry.applied(n, angle))
    return replace(snapshot, director=director)


def _freedom(symmetry: Symmetry, setting: Setting) -> str:
    if symmetry.axis == setting.normal:
        return "By symmetry the azimuth is free"
    return f"By symmetry the director's angle about {'xyz'[symmetry.axis]} is free"


def _range(setting: Setting, snapshot: Snapshot, symmetry: Symmetry) -> tuple[float, float]:
    """Turned about the light by a, a cell's transmittance has only terms in 2a and 4a.

    Oblique light has terms in every multiple of a.
    """
    is_oblique = bool(setting.optics and setting.optics[-1].polar)
    turns = np.arange(25) * 2 * np.pi / 25 if is_oblique else np.arange(5) * np.pi / 5
    angles = turns if symmetry.is_continuous else [0.0]
    images = [_image(snapshot, symmetry, a) for a in angles]
    values = np.array([transmittance(setting, image) for image in images])
    if symmetry.is_continuous:
        values = np.fft.irfft(np.fft.rfft(values), 360) * 360 / len(values)
    else:
        values = np.append(values, transmittance(setting, snapshot))
    return max(float(values.min()), 0.0), min(float(values.max()), 1.0)
