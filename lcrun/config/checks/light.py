"""Whether a cell can be seen in the light that its config asks for."""

from collections.abc import Iterator, Mapping

from lcrun.config.boundary import Boundary
from lcrun.config.geometry import Geometry
from lcrun.config.materials import INDICES, Material, cauchy_index
from lcrun.config.optics import Optics
from lcrun.reading.mistakes import Mistake

DAYLIGHT = (390e-9, 730e-9)
MOST_WAVES = 5_000  # across the liquid crystal, which Berreman's method follows one by one
_MATERIAL = ("problem", "material")


def check_light(
    optics: Optics | None,
    material: Material | None,
    geometry: Geometry | None,
    boundaries: Mapping[str, Boundary],
    si: bool,
) -> Iterator[Mistake]:
    """For a config that has `optics`. A part with mistakes of its own is None."""
    if material:
        yield from _presence(material, si)
    if optics is None:
        return
    if optics.wavelength == "white" and not si:
        yield Mistake(("optics", "wavelength"), "White light needs a cell with units.")
        return
    if optics.method == "jones" and optics.is_oblique:
        key = "optics.cone" if optics.cone else "optics.incidence"
        text = f"jones is for light along the normal, and cannot go with {key}. Write berreman."
        yield Mistake(("optics", "method"), text)
    ends = [*DAYLIGHT] if isinstance(optics.wavelength, str) else [optics.wavelength]
    ends += [optics.spectrum.start, optics.spectrum.stop] if optics.spectrum else []
    if material and si:
        yield from _dispersion(material, min(ends), max(ends))
    if optics.method == "berreman":
        yield from _below_air(material, boundaries)
        if geometry and (waves := (geometry.thickness or 0) / min(ends)) > MOST_WAVES:
            text = f"The cell is {waves:.3g} wavelengths thick; berreman's limit is {MOST_WAVES}."
            yield Mistake(("optics", "method"), text)


def _presence(material: Material, si: bool) -> Iterator[Mistake]:
    if missing := [name for name in INDICES if material.index(name) is None]:
        text = f"optics needs the refractive indices. Add {' and '.join(missing)}."
        yield Mistake(_MATERIAL, text)
    for fit in INDICES.values():
        if getattr(material, fit) and not si:
            yield Mistake((*_MATERIAL, fit), "Dispersion needs a cell with units.")


def _dispersion(material: Material, shortest: float, longest: float) -> Iterator[Mistake]:
    wavelengths = [shortest * (longest / shortest) ** (step / 32) for step in range(33)]
    for fit in INDICES.values():
        for wavelength in wavelengths if getattr(material, fit) else ():
            index = cauchy_index(getattr(material, fit), wavelength)
            if not 1 <= index <= 10:
                yield Mistake(
                    (*_MATERIAL, fit),
                    f"Gives an index of {index:.3g} at {1e9 * wavelength:.4g} nm, which is not "
                    "from 1 to 10. In A + B/λ² + C/λ⁴, λ is in µm. For an index without "
                    "dispersion, give n_o and n_e.",
                )
                break


def _below_air(material: Material | None, boundaries: Mapping[str, Boundary]) -> Iterator[Mistake]:
    text = "berreman needs a refractive index from 1 to 10."
    for name in INDICES:
        if not 1 <= (getattr(material, name, None) or 1) <= 10:
            yield Mistake((*_MATERIAL, name), text)
    for name, boundary in boundaries.items():
        for number, layer in enumerate(boundary.layers):
            if not 1 <= (layer.index or 1) <= 10:
                yield Mistake(("problem", "boundaries", name, "layers", number, "index"), text)
