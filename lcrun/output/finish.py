"""Everything that a config asks of its finished solution."""

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any

from lcrun.base.atomic import atomic_write
from lcrun.config import Config
from lcrun.output import paraview, tables
from lcrun.output.doubts import doubts
from lcrun.output.optics import Cone, Spectrum, View
from lcrun.output.pictures import easel
from lcrun.output.pictures.album import scan_sheets, sheets
from lcrun.output.probes import probe
from lcrun.output.profile import profile
from lcrun.output.resampling import evenly
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Lattice, Snapshot

# The name of each file of numbers, with the function that fills it.
_Writers = Iterator[tuple[str, Callable[[IO[bytes]], None]]]


def finish(config: Config, snapshot: Snapshot, folder: Path | None) -> dict[str, Any]:
    """The result's `probes`, `transmittance`, `optics` and `files`, and `warnings` to add to it.

    No folder, no files.
    """
    setting = Setting.of(config.to_dict())
    bench = setting.bench(snapshot)
    view, spectrum, cone = (bench.view(), bench.spectrum(), bench.cone()) if bench else (None,) * 3
    files = []
    if folder is not None:
        if config.output.pictures:  # First, since another process may draw them meanwhile.
            scans = scan_sheets(setting, spectrum, cone)
            for name, sheet in chain(sheets(snapshot, setting, view), scans):
                easel.deliver(sheet, folder / f"{name}.png")
                files.append(f"{name}.png")
        lit = _light_writers(view, spectrum, cone, setting.si) if view else ()
        for name, write in chain(_writers(setting, snapshot, config.output.fields), lit):
            with atomic_write(folder / name) as file:
                write(file)
            files.append(name)
    return {
        "probes": [probe(snapshot, (point.x, point.y, point.z)) for point in config.probes],
        "transmittance": None if view is None else float(view.mean(view.transmittance)),
        "optics": None if view is None else view.record(),
        "files": sorted(files),
        "warnings": list(doubts(bench, view, spectrum)) if bench and view else [],
    }


def _light_writers(view: View, spectrum: Spectrum | None, cone: Cone | None, si: bool) -> _Writers:
    if view.positions:
        yield "optics.csv", lambda file: tables.write_optics(file, view, si)
    if spectrum or view.light.wavelength is None:
        yield (
            "spectrum.csv",
            lambda file: tables.write_spectrum(file, spectrum or view.spectrum, si),
        )
    if cone:
        yield "cone.csv", lambda file: tables.write_cone(file, cone)


def _writers(setting: Setting, snapshot: Snapshot, fields: bool) -> _Writers:
    si, line = setting.si, profile(snapshot, setting.normal)
    yield "profile.csv", lambda file: tables.write_profile(file, line, si)
    if not fields:
        return
    if isinstance(snapshot, Lattice):
        yield "fields.vti", lambda file: paraview.write_image(file, evenly(snapshot))
        if snapshot.lines is not None:
            yield "fields.vtr", lambda file: paraview.write_graded(file, snapshot)
    else:
        yield "fields.vtu", lambda file: paraview.write_mesh(file, snapshot)
