"""Profiles and optics as CSV. A heading ends in its unit, unless the cell is dimensionless."""

from typing import IO

import numpy as np

from lcrun.output.optics import Cone, Spectrum, View
from lcrun.output.profile import Profile


def write_profile(file: IO[bytes], profile: Profile, si: bool) -> None:
    """One row for each point of the line that is inside the cell."""
    columns = {
        _heading("xyz"[profile.axis], "m", si): profile.position,
        "tilt_deg": np.degrees(profile.tilt),
        "azimuth_deg": np.degrees(profile.azimuth),
    }
    if profile.potential is not None:
        columns[_heading("potential", "V", si)] = profile.potential
    columns.update(zip(("n_x", "n_y", "n_z"), profile.director.T, strict=True))
    _write(file, columns)


def write_optics(file: IO[bytes], view: View, si: bool) -> None:
    """One row for each ray."""
    grids = np.meshgrid(*view.positions, indexing="ij")
    sides = zip(view.axes[:-1], grids, strict=True)
    columns = {_heading("xyz"[axis], "m", si): grid for axis, grid in sides}
    columns["transmittance"] = view.transmittance
    columns[_heading("retardation", "m", si)] = view.retardation
    if view.reflectance is not None:
        columns["reflectance"] = view.reflectance
    _write(file, columns)


def write_spectrum(file: IO[bytes], spectrum: Spectrum, si: bool) -> None:
    """One row for each wavelength."""
    columns = {_heading("wavelength", "m", si): spectrum.wavelengths}
    columns["transmittance"] = spectrum.transmittance
    if spectrum.reflectance is not None:
        columns["reflectance"] = spectrum.reflectance
    _write(file, columns)


def write_cone(file: IO[bytes], cone: Cone) -> None:
    """One row for each direction, ring by ring."""
    polar, azimuth = np.degrees(np.meshgrid(cone.polar, cone.azimuth, indexing="ij"))
    _write(file, {"polar_deg": polar, "azimuth_deg": azimuth, "transmittance": cone.transmittance})


def _heading(name: str, unit: str, si: bool) -> str:
    return f"{name}_{unit}" if si else name


def _write(file: IO[bytes], columns: dict[str, np.ndarray]) -> None:
    rows = np.column_stack([column.ravel() for column in columns.values()])
    rows = rows[np.isfinite(rows).all(axis=1)] + 0.0  # adding zero turns -0 into 0
    np.savetxt(file, rows, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")
