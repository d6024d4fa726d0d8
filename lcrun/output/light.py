"""The lamp, and all that its light meets besides the liquid crystal.

Azimuths turn from x toward the plates' other axis.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcrun.config.materials import Cauchy, cauchy_index

Index = float | Cauchy
Filter = float | str  # an azimuth, or left, right or none
Coating = tuple[float, float]  # a thickness and an index


@dataclass(frozen=True)
class Film:
    """A uniaxial retarder."""

    side: str
    thickness: float
    n_o: float
    n_e: float
    tilt: float = 0.0
    azimuth: float = 0.0


@dataclass(frozen=True)
class Light:
    wavelength: float | None  # None for white light
    polarizer: Filter
    analyzer: Filter
    method: str = "jones"
    polar: float = 0.0  # in air
    azimuth: float = 0.0
    glass: float = 1.5
    below: tuple[Coating, ...] = ()  # the plates' layers, from the liquid crystal outward
    above: tuple[Coating, ...] = ()
    films: tuple[Film, ...] = ()
    spectrum: tuple[float, float, int] | None = None  # from, to, and how many
    cone: tuple[float, int, int] | None = None  # the widest angle, the rings and the spokes

    @classmethod
    def of(cls, optics: Mapping[str, Any], boundaries: Mapping[str, Any]) -> "Light":
        """From those parts of a resolved config."""

        def coatings(side: str) -> tuple[Coating, ...]:
            layers = boundaries.get(side, {}).get("layers", ())
            return tuple((layer["thickness"], layer["index"]) for layer in layers if layer["index"])

        def passed(value: Any) -> Filter:
            return value if value in ("left", "right", "none") else float(value)

        spectrum, cone = optics["spectrum"], optics["cone"]
        return cls(
            None if optics["wavelength"] == "white" else float(optics["wavelength"]),
            passed(optics["polarizer"]),
            passed(optics["analyzer"]),
            optics["method"],
            float(optics["incidence"]["polar"]),
            float(optics["incidence"]["azimuth"]),
            float(optics["outside_index"]),
            coatings("bottom"),
            coatings("top"),
            tuple(Film(**film) for film in optics["films"]),
            spectrum and (spectrum["start"], spectrum["stop"], spectrum["points"]),
            cone and (cone["polar"], cone["rings"], cone["spokes"]),
        )


@dataclass(frozen=True)
class Waves:
    """Plane waves, and the liquid crystal's indices for them. Each array has an entry for each."""

    wavenumber: np.ndarray  # in vacuum
    sine: np.ndarray  # of the polar angle in air, which is n sin θ in every layer
    azimuth: np.ndarray
    n_o: np.ndarray
    n_e: np.ndarray

    @classmethod
    def of(cls, wavelength: Any, polar: Any, azimuth: Any, n_o: Index, n_e: Index) -> "Waves":
        """The first three broadcast together, and are then flattened."""
        wavelength, polar, azimuth = map(np.ravel, np.broadcast_arrays(wavelength, polar, azimuth))
        indices = (index_at(n_o, wavelength), index_at(n_e, wavelength))
        return cls(2 * np.pi / wavelength, np.sin(polar), azimuth, *indices)

    def __len__(self) -> int:
        return len(self.wavenumber)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Waves":
        return Waves(*(values[chosen] for values in vars(self).values()))


def index_at(index: Index, wavelength: Any) -> np.ndarray:
    if isinstance(index, tuple):
        return np.asarray(cauchy_index(index, wavelength))
    return np.full(np.shape(wavelength), float(index))
