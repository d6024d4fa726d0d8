"""Checks that involve more than one key.

Each runs on whichever parts of the config are valid by themselves, so that a slip in one part
does not hide a mistake in another.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from lcrun.config import benchmarks
from lcrun.config.boundary import Boundary, Guess
from lcrun.config.cell import faces, periodic_directions
from lcrun.config.checks.dielectrics import check_dielectrics
from lcrun.config.checks.light import check_light
from lcrun.config.geometry import SIDES, Geometry
from lcrun.config.materials import VACUUM_PERMITTIVITY, Material, fill_from_name
from lcrun.config.method import Grid, Method
from lcrun.config.optics import Optics
from lcrun.config.paths import find_run, open_mesh
from lcrun.config.schema import Probe
from lcrun.reading import limits
from lcrun.reading.document import Document
from lcrun.reading.kinds import UnitSystem
from lcrun.reading.mistakes import ConfigError, Mistake, choices
from lcrun.reading.section import Section

_S = TypeVar("_S", bound=Section)
_MATERIAL = ("problem", "material")
_BOUNDARIES = ("problem", "boundaries")
_LEAST_PERIODIC_CELLS = 3


def check_combinations(document: Document, units: UnitSystem) -> list[Mistake]:
    """The mistakes that no single key shows."""
    return list(_Checks(document, units).run())


class _Checks:
    def __init__(self, document: Document, units: UnitSystem) -> None:
        self.document, self.units = document, units
        problem = document.get("problem")
        self.own_cell = isinstance(problem, Mapping)
        try:
            if not self.own_cell:
                problem = benchmarks.benchmark_keys(benchmarks.NAMES.read(problem, units))
        except ValueError:
            problem = {}
        self.problem = Document(problem)
        named = self.problem.get("boundaries")
        self.named: Mapping[str, Any] = named if isinstance(named, Mapping) else {}
        self.boundaries = {
            name: boundary
            for name, keys in self.named.items()
            if (boundary := self.part(Boundary, keys))
        }

    def part(self, section: type[_S], data: Any) -> _S | None:
        """One part of the config, or None if it is absent or has mistakes of its own."""
        try:
            data = fill_from_name(data) if section is Material else data
            return section.model_validate(data, context=self.units)
        except ValueError:
            return None

    def run(self) -> Iterator[Mistake]:
        yield from self.method()
        if material := self.part(Material, self.problem.get("material")):
            yield from self.material(material)
        if (optics := self.document.get("optics")) is not None:
            shape = self.part(Geometry, self.problem.get("cell"))
            light = self.part(Optics, optics)
            yield from check_light(light, material, shape, self.boundaries, self.units.si)
        guess = self.part(Guess, self.problem.get("initial_guess"))
        try:
            if guess and guess.run:
                find_run(guess.run, self.document)
        except ConfigError as error:
            yield from error.mistakes
        try:
            if geometry := self.part(Geometry, self.problem.get("cell")):
                yield from self.geometry(open_mesh(geometry, self.document), guess)
        except ConfigError as error:
            yield from error.mistakes

    def method(self) -> Iterator[Mistake]:
        method = self.part(Method, {key: self.document.get(key) for key in ("constraint", "step")})
        if method and (method.constraint, method.step) == ("lagrange", "trust-region-2d"):
            yield Mistake(
                ("step",),
                "trust-region-2d needs constraint: penalty or penalty-renormalized. "
                "With lagrange, the choices are damped, trust-region, descent.",
            )
        if method and (method.constraint, method.step) == ("penalty-renormalized", "descent"):
            yield Mistake(
                ("step",),
                "descent needs constraint: lagrange or penalty. With penalty-renormalized, "
                "the choices are damped, trust-region, trust-region-2d.",
            )
        keys = {key: self.document.get(key) for key in ("accuracy", "nested_iteration")}
        if (method := self.part(Method, keys)) and method.accuracy and not method.nested_iteration:
            text = "accuracy needs nested_iteration, which finds where to refine. Give a grid."
            yield Mistake(("accuracy",), text)

    def material(self, material: Material) -> Iterator[Mistake]:
        def require(keys: tuple[str, ...], reason: str) -> Iterator[Mistake]:
            if missing := [key for key in keys if getattr(material, key) is None]:
                yield Mistake(_MATERIAL, f"{reason} Add {' and '.join(missing)}.")

        permittivities = ("eps_parallel", "eps_perpendicular")
        driven = [name for name, face in faces(self.boundaries).items() if face.is_driven]
        if driven:
            reason = f"The voltage on problem.boundaries.{driven[0]} needs a permittivity."
            yield from require(permittivities, reason)
        elif material.flexoelectric:
            yield from require(permittivities, "A flexoelectric material needs a permittivity.")
        if self.problem.get("magnetic_field") is not None:
            yield from require(("delta_chi",), "A magnetic field needs a susceptibility.")
        if not 0 <= material.K24 <= (most := 2 * min(material.K1, material.K2)):
            yield Mistake(
                (*_MATERIAL, "K24"),
                "This breaks Ericksen's inequalities, so some distortions would have negative "
                f"energy. K24 must lie between 0 and {most:g}{' N' * self.units.si}, twice the "
                "smaller of K1 and K2.",
            )
        own_eps0 = self.units.si and "eps0" in material.model_fields_set
        if own_eps0 and not math.isclose(material.eps0, VACUUM_PERMITTIVITY, rel_tol=1e-3):
            yield Mistake((*_MATERIAL, "eps0"), "A cell with units has the SI value. Remove it.")

    def geometry(self, geometry: Geometry, guess: Guess | None) -> Iterator[Mistake]:
        if geometry.mesh and self.units.si and geometry.unit is None:
            text = "This key is required: the length that 1 stands for in the mesh, such as 1 um."
            yield Mistake(("problem", "cell", "unit"), text)
            return
        yield from self.probes(geometry)
        repeats = zip(geometry.extent, periodic_directions(geometry, self.named), strict=True)
        periodic = tuple(coordinate for coordinate, repeat in repeats if repeat)
        yield from self.grid(geometry, periodic)
        if self.own_cell:
            yield from self.conditions(geometry, periodic, guess)

    def conditions(
        self, geometry: Geometry, periodic: tuple[str, ...], guess: Guess | None
    ) -> Iterator[Mistake]:
        unknown = [name for name in self.named if name not in geometry.boundary_names]
        for name in unknown[: limits.MISTAKES_SHOWN]:
            yield Mistake((*_BOUNDARIES, name), _no_such_boundary(geometry, name))
        known = {n: b for n, b in self.boundaries.items() if n in geometry.boundary_names}
        yield from check_dielectrics(geometry, known, self.problem.get("regions"))
        if geometry.mesh:
            yield from _check_on_mesh(geometry, known, guess)
        if any(b.has_formula or b.electrodes or b.layers for b in known.values()) or (
            guess and guess.has_formula
        ):
            from lcrun.config.checks.placement import check_placed  # only this needs NumPy

            yield from check_placed(geometry, periodic, known, guess)

    def grid(self, geometry: Geometry, periodic: tuple[str, ...]) -> Iterator[Mistake]:
        key, given = ("grid", "coarse"), self.document.get("grid", "coarse")
        grid = self.part(Grid, {"coarse": given})
        if given is None or grid is None or grid.coarse is None:
            return
        counts = (
            (grid.coarse,) * geometry.dimension if isinstance(grid.coarse, int) else grid.coarse
        )
        if geometry.mesh:
            yield Mistake(key, "The mesh is the coarsest grid. Remove this; set grid.refinements.")
        elif len(counts) != geometry.dimension:
            order = ", ".join(geometry.sizes)
            yield Mistake(key, f"This cell is {geometry.dimension}D. Give one count, or [{order}].")
        else:
            along = dict(zip(geometry.extent, counts, strict=True))
            if few := [c for c in periodic if along[c] < _LEAST_PERIODIC_CELLS]:
                text = f"Needs at least {_LEAST_PERIODIC_CELLS} cells along the periodic {few[0]}."
                yield Mistake(key, text)

    def probes(self, geometry: Geometry) -> Iterator[Mistake]:
        given, extent = self.document.get("probes"), geometry.extent
        bottom, top = (
            sum(layer.thickness for layer in self.boundaries[name].layers)
            if name in self.boundaries
            else 0
            for name in SIDES["thickness"]
        )
        low, high = extent[geometry.normal]
        extent[geometry.normal] = low - bottom, high + top
        for index, keys in enumerate(given[: limits.PROBES] if isinstance(given, list) else []):
            probe = self.part(Probe, keys)
            for coordinate, (low, high) in extent.items():
                at, slack = getattr(probe, coordinate, None), 1e-9 * (high - low)
                if at is not None and not low - slack <= at <= high + slack:
                    unit = " m" * self.units.si
                    text = f"Outside the cell, which runs from {low:g} to {high:g}{unit}."
                    yield Mistake(("probes", index, coordinate), text)


def _check_on_mesh(
    geometry: Geometry, boundaries: Mapping[str, Boundary], guess: Guess | None
) -> Iterator[Mistake]:
    from lcrun.config.checks.overlaps import check_overlaps  # a box needs no NumPy
    from lcrun.config.checks.seams import check_seams

    yield from check_overlaps(geometry, boundaries)
    yield from check_seams(geometry, boundaries, guess)


def _no_such_boundary(geometry: Geometry, name: str) -> str:
    names = geometry.boundary_names
    if info := geometry.mesh_info:
        if name in info.strays:
            return f"This group is no boundary. {info.strays[name]}"
        if not names:
            return "The mesh has no boundary: all its sides are periodic."
        if not any(info.boundaries.values()):
            return (
                f"The mesh names no part of its boundary, so the whole is called {names[0]}. "
                "Use that, or give the parts physical groups."
            )
        return f"The mesh has no such boundary. {choices(name, names, 'boundaries')}"
    size = next((size for size, pair in SIDES.items() if name in pair), None)
    advice = f"Set cell.{size}, or remove it." if size else choices(name, names, "sides")
    return f"This {geometry.dimension}D cell has no such side. {advice}"
