"""The fields that are solved for, by name."""

from dataclasses import dataclass
from typing import NamedTuple


class Field(NamedTuple):
    """A quadratic field. Equilibrium is a maximum over a `dual` one, and a minimum over others."""

    name: str
    width: int
    dual: bool = False


DIRECTOR = Field("director", 3)
POTENTIAL = Field("potential", 1, dual=True)


@dataclass(frozen=True)
class Fields:
    """The fields of a problem, in the order of their columns at a node.

    The director comes first: the compiled loops look for it there.
    """

    members: tuple[Field, ...] = (DIRECTOR,)

    def __contains__(self, field: Field) -> bool:
        return field in self.members

    def __getitem__(self, field: Field) -> slice:
        """The field's columns."""
        start = sum(earlier.width for earlier in self.members[: self.members.index(field)])
        return slice(start, start + field.width)

    @property
    def width(self) -> int:
        return sum(field.width for field in self.members)
