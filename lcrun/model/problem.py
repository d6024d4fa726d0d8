"""A problem in scaled units: all that the numerical packages know of a config."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from lcrun.model.domain import Domain
from lcrun.model.energy import Coefficients, terms_of
from lcrun.model.fields import Fields
from lcrun.model.walls import Direction, Wall


@dataclass(frozen=True)
class Scales:
    """What one solver unit is, in the cell's own units.

    Lengths are measured in the cell's thickness and elastic constants in K1. Potentials are
    measured in √(K1/ε0), so that relative permittivities stand as they are; a dimensionless cell
    keeps its ε0, which leaves the paper's problems exactly as the paper writes them.
    """

    length: float = 1.0
    stiffness: float = 1.0
    potential: float = 1.0
    si: bool = False

    @property
    def anchoring(self) -> float:
        return self.stiffness / self.length


@dataclass(frozen=True)
class Problem:
    """The functional to make stationary. `System.retune` takes a copy with other numbers."""

    domain: Domain
    coefficients: Coefficients
    walls: Mapping[str, Wall]
    fields: Fields = Fields()
    constraint: str = "lagrange"
    augmentation: float = 0.0
    guess: Direction | None = None
    benchmark: str | None = None
    scales: Scales = Scales()

    @property
    def energy_scale(self) -> float:
        """The free energy that one unit of the solver's functional stands for."""
        return 0.5 * self.scales.stiffness * self.scales.length ** (self.domain.dimension - 2)

    @property
    def energy_unit(self) -> str:
        return ("J/m^2", "J/m", "J")[self.domain.dimension - 1] if self.scales.si else ""

    @property
    def is_driven(self) -> bool:
        return any(wall.electrodes for wall in self.walls.values())

    @property
    def has_free_wall(self) -> bool:
        """Whether n is free on some wall of a 2D or 3D cell."""
        mesh = self.domain.mesh
        anchored = [name for name, wall in self.walls.items() if wall.strength]
        if mesh:
            rim = mesh.arrays.rim(self.domain.liquid(mesh.arrays.regions))
            return bool((rim & ~mesh.facets_of(anchored)).any())
        return self.domain.dimension > 1 and not set(self.domain.sides) <= set(anchored)

    @property
    def structure(self) -> tuple[Any, ...]:
        """What fixes the forms and the unknowns: equal for problems that differ in numbers."""
        walls = sorted((name, wall.structure) for name, wall in self.walls.items())
        terms = list(terms_of(self.coefficients))
        return (
            replace(self.domain, length=1.0),
            self.fields,
            terms,
            self.constraint,
            bool(self.augmentation),
            walls,
        )

    def with_coefficients(self, **values: float) -> Self:
        return replace(self, coefficients=self.coefficients._replace(**values))

    def with_flipped(self, flipped: tuple[int, ...]) -> Self:
        return replace(self, domain=replace(self.domain, flipped=flipped))

    def with_wall(self, name: str, **values: Any) -> Self:
        return replace(self, walls={**self.walls, name: replace(self.walls[name], **values)})
