"""How a cell is solved. The defaults are the paper's constants."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from lcrun.reading.kinds import Choice, Count, Number, Switch, UnitSystem
from lcrun.reading.section import Section

_Positive = Annotated[float, Number(above=0)]
_Fraction = Annotated[float, Number(above=0, most=1)]
_Increment = Annotated[float, Number(least=0, most=1)]
_Iterations = Annotated[int, Count(least=1, most=100_000)]
_Switch = Annotated[bool, Switch()]


class _Cells(Count):
    """One count for every direction, or a list with a count for each."""

    def read(self, value: object, units: UnitSystem) -> Any:
        if isinstance(value, list | tuple):
            return tuple(Count.read(self, count, units) for count in value)
        return super().read(value, units)

    def describe(self) -> str:
        return super().describe() + ", or a list of them"

    def json_schema(self) -> dict[str, Any]:
        count = super().json_schema()
        return {"anyOf": [count, {"type": "array", "items": count, "minItems": 1, "maxItems": 3}]}


class Grid(Section):
    """The coarsest grid, and how often it is refined."""

    coarse: Annotated[int | tuple[int, ...], _Cells(least=1, most=100_000)] | None = Field(
        default=8,
        description="Cells along each direction of the coarsest grid; a list is in the order "
        "width, depth, thickness. Chosen to suit a cell of your own; not for a mesh.",
    )
    refinements: Annotated[int, Count(least=0, most=20)] = Field(
        default=6,
        description="How often all cells are halved, before any refinement for accuracy. "
        "Chosen to suit a cell of your own; 0 with accuracy.",
    )


class Damping(Section):
    """Damped Newton steps."""

    initial: _Fraction = Field(
        default=0.2, description="Share of the Newton step on the coarsest grid."
    )
    increment: _Increment = Field(default=0.2, description="Added on each finer grid, up to 1.")


class LagrangeTrustRegion(Section):
    """The trust region with a Lagrange multiplier, which scales the Newton step by w."""

    eta1: _Fraction = Field(
        default=0.5, description="w grows when the reduction ratio is above this."
    )
    eta2: _Fraction = Field(
        default=0.25, description="Below this, the step is rejected and w shrinks."
    )
    w_inc: _Increment = Field(default=0.1, description="How much w grows.")
    w_dec: _Fraction = Field(default=0.1, description="How much w shrinks.")
    w_lev: _Increment = Field(default=0.1, description="Added to w on each finer grid.")
    w_min: _Fraction = Field(default=0.1, description="The least w.")
    w_init: _Fraction = Field(default=0.2, description="w on the coarsest grid.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _require_order(self, "eta2", "eta1")
        _require_order(self, "w_min", "w_init")
        return self


class PenaltyTrustRegion(Section):
    """The trust regions of the penalty methods."""

    eta1: _Fraction = Field(
        default=0.25, description="The radius shrinks when the ratio is below this."
    )
    eta2: _Fraction = Field(
        default=0.75, description="The radius may grow when the ratio is above this."
    )
    eta3: _Increment = Field(
        default=0.125, description="A step is accepted when the ratio is above this."
    )
    c1: _Fraction = Field(default=0.5, description="Factor by which the radius shrinks.")
    c3: Annotated[float, Number(least=1)] = Field(
        default=1.3, description="Factor by which it grows."
    )
    delta_inc: Annotated[float, Number(least=0)] = Field(
        default=0.3, description="Added to the radius on each finer grid."
    )
    delta_max: _Positive = Field(default=100.0, description="The greatest radius.")
    delta_init: _Positive = Field(default=0.3, description="The radius on the coarsest grid.")
    tiny_reduction: _Increment = Field(
        default=1e-10,
        description="Relative reduction of the energy below which a full step is taken.",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _require_order(self, "eta3", "eta1")
        _require_order(self, "eta1", "eta2")
        _require_order(self, "delta_init", "delta_max")
        return self


class Multigrid(Section):
    """The multigrid solver."""

    variant: Annotated[str, Choice(("fast", "paper"))] = Field(
        default="fast",
        description="The paper's variant has Galerkin coarsening and plain V-cycles.",
    )
    gamma_b: _Positive = Field(default=1.2, description="Weight of the Braess-Sarazin relaxation.")
    tolerance: _Fraction = Field(
        default=1e-3,
        description="Reduction of the residual in each linear solve; "
        "1e-6 for the paper's variant or a penalty.",
    )
    max_iterations: _Iterations = Field(default=100, description="Limit for each linear solve.")


class Stability(Section):
    """Telling a minimum from a saddle."""

    check: _Switch = Field(
        default=True, description="Examine whether the result is a local minimum."
    )
    escape: _Switch = Field(
        default=False,
        description="Go downhill from a saddle and solve again; true for a cell of your own.",
    )

    @model_validator(mode="after")
    def _escape_needs_check(self) -> Self:
        if self.escape and not self.check:
            raise ValueError("escape: true needs check: true.")
        return self


class Method(Section):
    """The keys of a config that say how to solve."""

    constraint: Annotated[str, Choice(("lagrange", "penalty", "penalty-renormalized"))] = Field(
        default="lagrange", description="How the director is kept at unit length."
    )
    penalty_weight: _Positive | None = Field(
        default=1e5, description="The weight ζ, in units of K1/thickness² for a cell with units."
    )
    augmentation: Annotated[float, Number(least=0)] = Field(
        default=0.0,
        description="With lagrange, a penalty of this weight times the largest Frank constant over "
        "the mesh size squared, beside the multiplier. For a cell of your own: 5.",
    )
    step: Annotated[str, Choice(("damped", "trust-region", "trust-region-2d", "descent"))] = Field(
        default="trust-region",
        description="How Newton steps are controlled. For a cell of your own: descent, "
        "or trust-region-2d with penalty-renormalized.",
    )
    linear_solver: Annotated[
        str, Choice(("auto", "mumps", "umfpack", "multigrid"), {"braess-sarazin": "multigrid"})
    ] = Field(default="auto", description="auto chooses by size. braess-sarazin means multigrid.")
    nested_iteration: _Switch = Field(
        default=True, description="Solve on each grid in turn, not on the finest alone."
    )
    grid: Grid = Field(default_factory=Grid)
    accuracy: Annotated[float, Number(least=1e-12, most=0.5)] | None = Field(
        default=None,
        description="Refine where the error is, until the energy's is this share of the sum of "
        "its parts' sizes. For a cell of your own without grid: 1e-6 in 1D, 1e-4 in 2D, "
        "1e-3 in 3D.",
    )
    max_unknowns: Annotated[int, Count(least=1, most=1e12)] = Field(
        default=2_000_000, description="Refinement for accuracy stops before a larger grid."
    )
    tolerance: _Positive = Field(
        default=1e-4,
        description="Residual norm at which Newton's method stops; 1e-8 for a cell of your own. "
        "With penalty-renormalized, the relative change in energy.",
    )
    max_iterations: _Iterations = Field(
        default=200,
        description="Limit of Newton steps on each grid; 5000 for a penalty, unless by descent.",
    )
    damping: Damping = Field(default_factory=Damping)
    lagrange_trust_region: LagrangeTrustRegion = Field(default_factory=LagrangeTrustRegion)
    penalty_trust_region: PenaltyTrustRegion = Field(default_factory=PenaltyTrustRegion)
    multigrid: Multigrid = Field(default_factory=Multigrid)
    stability: Stability = Field(default_factory=Stability)


def _require_order(section: Section, lower: str, upper: str) -> None:
    low, high = getattr(section, lower), getattr(section, upper)
    if low > high:
        raise ValueError(f"{lower} ({low:g}) must not exceed {upper} ({high:g}).")
