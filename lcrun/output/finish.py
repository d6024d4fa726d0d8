"""Everything that a config asks of its finished solution."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from lcrun.base.atomic import atomic_write
from lcrun.config import Config
from lcrun.output import paraview, tables
from lcrun.output.optics import Light, View, illuminate
from lcrun.output.pictures.director import draw_director
from lcrun.output.pictures.microscope import draw_microscope
from lcrun.output.pictures.profile import draw_profile
from lcrun.output.probes import probe
from lcrun.output.profile import profile
from lcrun.output.sampling import bounds
from lcrun.output.snapshot import Lattice, Snapshot


def finish(config: Config, snapshot: Snapshot, folder: Path | None) -> dict[str, Any]:
    """The result's `probes`, `transmittance`, `optics` and `files`. No folder, no files."""
    view = _view(config, snapshot)
    files = []
    if folder is not None:
        for name, write in _writers(config, snapshot, view):
            with atomic_write(folder / name) as file:
                write(file)
            files.append(name)
    return {
        "probes": [probe(snapshot, (point.x, point.y, point.z)) for point in config.probes],
        "transmittance": None if view is None else float(view.mean(view.transmittance)),
        "optics": None if view is None else view.record(),
        "files": sorted(files),
    }


def _view(config: Config, snapshot: Snapshot) -> View | None:
    optics, material = config.optics, config.cell.material
    if optics is None:
        return None
    # The config's own checks have refused anything else.
    assert isinstance(snapshot, Lattice) and material.n_o is not None and material.n_e is not None
    wavelength = None if isinstance(optics.wavelength, str) else optics.wavelength
    light = Light(wavelength, optics.polarizer, optics.analyzer)
    return illuminate(snapshot, material.n_o, material.n_e, light)


def _writers(
    config: Config, snapshot: Snapshot, view: View | None
) -> Iterator[tuple[str, Callable[[IO[bytes]], None]]]:
    """The name of each file to write, with the function that fills it."""
    si, axes = config.cell.si, snapshot.axes
    normal = "xyz".index(config.cell.cell.normal)
    line = profile(snapshot, normal)
    yield "profile.csv", lambda file: tables.write_profile(file, line, si)
    if view is not None and view.positions:
        yield "optics.csv", lambda file: tables.write_optics(file, view, axes, si)
    if view is not None and view.light.wavelength is None:
        yield "spectrum.csv", lambda file: tables.write_spectrum(file, view)

    if config.output.fields:
        if isinstance(snapshot, Lattice):
            yield "fields.vti", lambda file: paraview.write_image(file, snapshot)
        else:
            yield "fields.vtu", lambda file: paraview.write_mesh(file, snapshot)

    if config.output.pictures:
        low, high = bounds(snapshot)[axes.index(normal)]
        density = config.cell.material.K1 / (high - low) ** 2
        voltage = 0.0 if snapshot.potential is None else float(np.ptp(snapshot.potential))
        yield "director.png", lambda file: draw_director(file, snapshot, normal, si, density)
        yield "profile.png", lambda file: draw_profile(file, line, si, voltage)
        if view is not None and (view.positions or view.light.wavelength is None):
            yield "microscope.png", lambda file: draw_microscope(file, view, axes, si)
