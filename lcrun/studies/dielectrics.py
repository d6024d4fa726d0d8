"""The potential outside the liquid crystal: at the probes there, and for ParaView."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lcrun.base.atomic import atomic_write
from lcrun.output import paraview
from lcrun.output.probes import SLACK
from lcrun.output.sampling import sample
from lcrun.output.snapshot import Cloud, Snapshot


def complete_probes(probes: list[dict[str, Any]], liquid: Snapshot, whole: Snapshot) -> None:
    """One in a dielectric has a potential, and no director."""
    shift = np.zeros(len(whole.axes))
    if not isinstance(whole, Cloud):  # A lattice is sampled from its lowest corner.
        shift[-1] = -whole.edges[-1][0]
        lines = tuple(line + by for line, by in zip(whole.edges, shift, strict=True))
        whole = replace(whole, lines=lines, lengths=tuple(line[-1] for line in lines))
    for probe in probes:
        place = np.take(probe["position"], whole.axes)
        if not isinstance(liquid, Cloud) and abs(place[-1] / liquid.lengths[-1] - 0.5) > 0.5 + 1e-9:
            probe.update(dict.fromkeys(["director", "tilt", "azimuth"]))
        if probe["director"] is None and whole.potential is not None:
            with np.errstate(all="ignore"):
                found = sample(whole, (place + shift).tolist(), SLACK).potential
            probe["potential"] = found.item() if found is not None and np.isfinite(found) else None


def write_device(folder: Path, whole: Snapshot) -> str:
    """Gives the file's name. The director is zero in the dielectrics."""
    name = "device.vtu" if isinstance(whole, Cloud) else "device.vtr"
    with atomic_write(folder / name) as file:
        if isinstance(whole, Cloud):
            paraview.write_mesh(file, whole)
        else:
            paraview.write_graded(file, whole)
    return name
