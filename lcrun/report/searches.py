"""The parts of states.json and branches.json that a report uses."""

from typing import Literal

from pydantic import BaseModel

from lcrun.report.text import slug


class _Search(BaseModel):
    status: Literal["finished"]
    folder: str  # from the report's root
    energy_unit: str
    notes: list[str]
    warnings: list[str]

    def title(self, kind: str) -> str:
        return kind if self.folder == "." else f"{kind} in {self.folder}"

    def slug(self, kind: str) -> str:
        return f"{kind}-{slug(self.folder)}".rstrip("-")

    def with_unit(self, title: str, of: str = "J") -> str:
        unit = self.energy_unit.replace("J", of).replace("^2", "²")
        return f"{title} ({unit})" if unit else title


class _State(BaseModel):
    free_energy: float
    energy_error: float | None
    stable: bool | None
    unstable_modes: int | None
    folder: str
    family: bool
    mirror_images: list[str]


class States(_Search):
    states: list[_State]


class _Point(BaseModel):
    value: float
    stable: bool
    free_energy: float
    tilt: float | None
    transmittance: float | None
    capacitance: float | None


class _Branch(BaseModel):
    points: list[_Point]


class _Event(BaseModel):
    kind: str
    value: float
    free_energy: float
    branches: list[int]
    stable: bool


class Branches(_Search):
    key: str
    grid: str
    branches: list[_Branch]
    events: list[_Event]
