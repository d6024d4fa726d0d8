"""Everything that a config asks of its finished solution."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from lcrun.base.atomic import atomic_write
from lcrun.config import Config
from lcrun.output import paraview, tables
from lcrun.output.bragg import TOLERATED
from lcrun.output.optics import View
from lcrun.output.pictures import easel
from lcrun.output.pictures.album import sheets
from lcrun.output.probes import probe
from lcrun.output.profile import profile
from lcrun.output.resampling import evenly
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Lattice, Snapshot


def finish(config: Config, snapshot: Snapshot, folder: Path | None) -> dict[str, Any]:
    """The result's `probes`, `transmittance`, `optics` and `files`, and `warnings` to add to it.

    No folder, no files.
    """
    setting = Setting.of(config.to_dict())
    view = setting.view(snapshot)
    files = []
    if folder is not None:
        if config.output.pictures:  # First, since another process may draw them meanwhile.
            for name, sheet in sheets(snapshot, setting, view):
                easel.deliver(sheet, folder / f"{name}.png")
                files.append(f"{name}.png")
        for name, write in _writers(setting, snapshot, view, config.output.fields):
            with atomic_write(folder / name) as file:
                write(file)
            files.append(name)
    return {
        "probes": [probe(snapshot, (point.x, point.y, point.z)) for point in config.probes],
        "transmittance": None if view is None else float(view.mean(view.transmittance)),
        "optics": None if view is None else view.record(),
        "files": sorted(files),
        "warnings": [] if view is None else _warnings(view),
    }


def _warnings(view: View) -> list[str]:
    doubtful = view.wavelengths[view.error > TOLERATED]
    if not len(doubtful):
        return []
    worst = view.error.max()
    amount = f"by up to about {worst:.1g}" if worst < 0.3 else "entirely"
    figures = "The transmittance"
    if view.light.wavelength is None:
        first, last = (f"{1e9 * wavelength:.0f}" for wavelength in doubtful[[0, -1]])
        band = f"at {first}" if first == last else f"between {first} and {last}"
        figures = f"The spectrum {band} nm, on which the colour and the transmittance rest,"
    return [
        "Jones calculus does not hold here: the director twists on the scale of the wavelength, "
        f"in or near a Bragg band. {figures} may be wrong {amount}. Use a 4x4 (Berreman) method "
        "on the solved director."
    ]


def _writers(
    setting: Setting, snapshot: Snapshot, view: View | None, fields: bool
) -> Iterator[tuple[str, Callable[[IO[bytes]], None]]]:
    """The name of each file of numbers, with the function that fills it."""
    si, line = setting.si, profile(snapshot, setting.normal)
    yield "profile.csv", lambda file: tables.write_profile(file, line, si)
    if view is not None and view.positions:
        yield "optics.csv", lambda file: tables.write_optics(file, view, snapshot.axes, si)
    if view is not None and view.light.wavelength is None:
        yield "spectrum.csv", lambda file: tables.write_spectrum(file, view)

    if not fields:
        return
    if isinstance(snapshot, Lattice):
        yield "fields.vti", lambda file: paraview.write_image(file, evenly(snapshot))
        if snapshot.lines is not None:
            yield "fields.vtr", lambda file: paraview.write_graded(file, snapshot)
    else:
        yield "fields.vtu", lambda file: paraview.write_mesh(file, snapshot)
