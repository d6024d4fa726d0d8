"""The record in result.json. docs/run-folders.md describes each field."""

from typing import Any, Literal, TypedDict

FORMAT = 2

Status = Literal["converged", "diverged", "running", "interrupted", "failed"]


class Level(TypedDict):
    """One finished grid."""

    label: str
    cells: int
    unknowns: int
    nonzeros: int
    newton_iterations: int
    matrices: int
    rejected_steps: int
    linear_iterations: list[int]
    linear_solver: str
    fell_back: bool
    linear_seconds: float
    free_energy: float
    energy_error: float | None
    residual_norm: float
    seconds: float


class Stability(TypedDict):
    grid: str
    lowest_eigenvalue: float
    unstable_modes: int
    zero_modes: int
    escapes: int


class Result(TypedDict):
    """A measure is None unless the run converged."""

    format: int
    name: str | None
    status: Status
    cause: str | None
    free_energy: float | None
    energy_unit: str
    energy_parts: dict[str, float] | None
    energy_error: float | None
    capacitance: float | None
    charges: list[dict[str, Any]]
    l2_error: float | None
    min_deviation: float | None
    max_deviation: float | None
    work_units: float | None
    residual_norm: float | None
    stable: bool | None
    stability: Stability | None
    transmittance: float | None
    transmittance_error: float | None
    optics: dict[str, Any] | None
    probes: list[dict[str, Any]]
    history: dict[str, list[Any]] | None
    responses: list[dict[str, Any]]
    rise_time: float | None
    fall_time: float | None
    time_steps: dict[str, int] | None
    files: list[str]
    warnings: list[str]
    notes: list[str]
    peak_memory: int | None
    levels: list[Level]
    seconds: dict[str, float]
    config: dict[str, Any]
    given: list[str]
    provenance: dict[str, Any]


def blank(config: dict[str, Any], given: list[str], status: Status, cause: str | None) -> Result:
    """The result of a run that has measured nothing."""
    return Result(
        format=FORMAT,
        name=config.get("name"),
        status=status,
        cause=cause,
        free_energy=None,
        energy_unit="",
        energy_parts=None,
        energy_error=None,
        capacitance=None,
        charges=[],
        l2_error=None,
        min_deviation=None,
        max_deviation=None,
        work_units=None,
        residual_norm=None,
        stable=None,
        stability=None,
        transmittance=None,
        transmittance_error=None,
        optics=None,
        probes=[],
        history=None,
        responses=[],
        rise_time=None,
        fall_time=None,
        time_steps=None,
        files=[],
        warnings=[],
        notes=[],
        peak_memory=None,
        levels=[],
        seconds={},
        config=config,
        given=given,
        provenance={},
    )
