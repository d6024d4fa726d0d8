"""Whether a cell can be seen in the light that its config asks for."""

from collections.abc import Iterator, Mapping

from lcrun.config.boundary import Boundary
from lcrun.config.geometry import Geometry
from lcrun.config.materials import Material
from lcrun.config.optics import Optics
from lcrun.reading.mistakes import Mistake


def check_light(
    optics: Optics | None,
    material: Material | None,
    geometry: Geometry | None,
    boundaries: Mapping[str, Boundary],
    si: bool,
) -> Iterator[Mistake]:
    """For a config that has `optics`. A part with mistakes of its own is None."""
    if optics and optics.wavelength == "white" and not si:
        yield Mistake(("optics", "wavelength"), "White light needs a cell with units.")
    if material and (missing := [k for k in ("n_o", "n_e") if getattr(material, k) is None]):
        text = f"optics needs the refractive indices. Add {' and '.join(missing)}."
        yield Mistake(("problem", "material"), text)
    if geometry and geometry.mesh:
        yield Mistake(("optics",), "Needs a box, not a mesh. Remove it.")
