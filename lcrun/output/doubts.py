"""Warnings for the limits of the optics that may make a figure wrong."""

from collections.abc import Iterator

import numpy as np

from lcrun.config.materials import FITTED, NAMED_DISPERSION, NOMINAL
from lcrun.output.bragg import TOLERATED
from lcrun.output.columns import Columns
from lcrun.output.light import Light, index_at
from lcrun.output.optics import Bench, Spectrum, View

NOTICED_TURN = np.radians(1)  # of the director, between where a slanted ray enters and leaves
COHERENT = (
    20  # wavelengths: the thickest layer whose fringes a real lamp and plate are sure to show
)


def doubts(bench: Bench, view: View, spectrum: Spectrum | None) -> Iterator[str]:
    """`spectrum` is the one over a range of wavelengths, if that was asked for."""
    light = bench.light
    rest = ", on which the colour and the transmittance rest,"
    yield from _bragg(view.spectrum, rest if light.wavelength is None else None)
    if spectrum:
        yield from _bragg(spectrum, "")
    yield from _layers(light)
    yield from _slant(bench)
    yield from _extrapolation(bench)
    if view.has_gaps:
        yield (
            "Rays cross the surface of the liquid crystal inside the mesh's bounding box. All "
            "that is not liquid crystal is taken as clear glass, and no ray is bent, so the image "
            "lacks a particle's shadow and a droplet's lensing. The transmittance is the mean over "
            "the whole box."
        )


def _bragg(spectrum: Spectrum, clause: str | None) -> Iterator[str]:
    """Without a `clause` for the band, the light has one wavelength."""
    doubtful, worst = spectrum.wavelengths[spectrum.error > TOLERATED], spectrum.error.max()
    if not len(doubtful):
        return
    amount = f"by up to about {worst:.1g}" if worst < 0.3 else "entirely"
    figures = "The transmittance"
    if clause is not None:
        is_si = doubtful[-1] < 1e-4
        first, last = (f"{1e9 * at:.0f}" if is_si else f"{at:.3g}" for at in doubtful[[0, -1]])
        band = f"at {first}" if first == last else f"between {first} and {last}"
        figures = f"The spectrum {band}{' nm' if is_si else ''}{clause}"
    yield (
        "Jones calculus does not hold here: the director twists on the scale of the wavelength, "
        f"in or near a Bragg band. {figures} may be wrong {amount}. "
        "Use Berreman's 4x4 method: --set optics.method=berreman."
    )


def _layers(light: Light) -> Iterator[str]:
    layers = [layer for layer in (*light.below, *light.above) if layer[1] != light.glass]
    if layers and light.method == "jones":
        yield (
            "Jones calculus has no reflections, so it ignores the layers' indices. "
            "To include them: --set optics.method=berreman."
        )
    elif any(depth > COHERENT * (light.wavelength or NOMINAL) for depth, _ in layers):
        yield (
            f"A layer with an index is over {COHERENT} wavelengths thick. Its reflections are "
            "added coherently, in fringes that a real lamp may not show. For a glass plate, leave "
            "out its index and give optics.outside_index."
        )


def _slant(bench: Bench) -> Iterator[str]:
    """How far the director turns along the plates, over the way that a slanted ray drifts."""
    light = bench.light
    polar = max(light.polar, light.cone[0] if light.cone else 0)
    if not polar or len(bench.snapshot.axes) == 1:
        return
    columns = Columns.of(bench.snapshot, bench.normal, 32, 16)
    gap = columns.levels[-1] - columns.levels[0]
    index = min(index_at(n, light.wavelength or NOMINAL).item() for n in (bench.n_o, bench.n_e))
    drift = gap * np.tan(np.arcsin(np.sin(polar) / index))
    director = columns.directors(columns.positions)[..., 0, :]
    shares = (1, 1) if light.cone else np.abs([np.cos(light.azimuth), np.sin(light.azimuth)])
    turn = 0.0
    for side, position in enumerate(columns.positions):
        along = np.moveaxis(director, side, 0)
        tensors = along[..., :, None] * along[..., None, :]
        steps = np.linalg.norm(np.diff(tensors, axis=0), axis=(-2, -1)) / np.sqrt(2)
        steps = (steps @ columns.heights / gap).reshape(len(steps), -1)
        travelled = np.vstack([0 * steps[:1], steps.cumsum(axis=0)])
        reach = drift * shares[side]
        for line in travelled.T:
            turn = max(turn, (np.interp(position + reach, position, line) - line).max())
    if turn > NOTICED_TURN:
        amount = f"up to {np.degrees(turn):.0f}°" if turn < np.pi / 2 else "over 90°"
        yield (
            f"Oblique light is followed column by column, but at {np.degrees(polar):.3g}° a real "
            f"ray drifts sideways by {drift / gap:.2g} of the cell's thickness, and over that "
            f"distance the director turns by {amount}. The image is wrong within that distance of "
            "such places, and the mean transmittance may be wrong too."
        )


def _extrapolation(bench: Bench) -> Iterator[str]:
    """White light is let pass: the eye sees little of it beyond the fits."""
    light = bench.light
    used = [light.wavelength or NOMINAL, *(light.spectrum or ())[:2]]
    beyond = min(used) < FITTED[0] * (1 - 1e-9) or max(used) > FITTED[1] * (1 + 1e-9)
    for name, fits in NAMED_DISPERSION.items():
        if beyond and {bench.n_o, bench.n_e} & set(fits.values()):
            yield (
                f"{name}'s refractive indices were fitted from {1e9 * FITTED[0]:.0f} to "
                f"{1e9 * FITTED[1]:.0f} nm, and are extrapolated beyond. Give your own n_o and "
                "n_e, or cauchy_o and cauchy_e."
            )
