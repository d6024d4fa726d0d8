"""A liquid crystal's constants, and the named materials."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from lcrun.config.boundary import list_of
from lcrun.config.viscosity import Viscous
from lcrun.reading.kinds import Choice, Number, UnitSystem
from lcrun.reading.units import FLEXOELECTRIC, FORCE, LENGTH, PERMITTIVITY

VACUUM_PERMITTIVITY = 8.8541878188e-12  # F/m, CODATA 2022
VACUUM_PERMEABILITY = 1.25663706127e-6  # N/A², CODATA 2022


_COLUMNS = ("K1", "K2", "K3", "eps_parallel", "eps_perpendicular", "n_o", "n_e")
# docs/materials.md gives the source of every constant. The indices are for 550 nm and 25 °C.
NAMED: Mapping[str, tuple[str | float | None, ...]] = {
    "5CB": ("6.2 pN", "3.9 pN", "8.2 pN", 18.5, 7.0, 1.5398, 1.7238),  # about 25 °C
    "E7": ("11.1 pN", "6.5 pN", "17.1 pN", 19.0, 5.2, 1.5261, 1.7497),  # room temperature
    "MBBA": ("5.3 pN", "2.2 pN", "7.45 pN", 4.7, 5.4, None, None),  # 22 °C
}
NAMES = Choice(tuple(NAMED))

Cauchy = tuple[float, float, float]
INDICES = {"n_o": "cauchy_o", "n_e": "cauchy_e"}  # each index, and the key of its dispersion
NOMINAL = 550e-9  # the wavelength of an index that is given beside its dispersion
FITTED = (450e-9, 656e-9)  # where the named materials' dispersion was measured
NAMED_DISPERSION: Mapping[str, Mapping[str, Cauchy]] = {
    "5CB": {"cauchy_o": (1.5139, 0.0052, 0.0008), "cauchy_e": (1.6708, 0.0081, 0.0024)},
    "E7": {"cauchy_o": (1.4990, 0.0072, 0.0003), "cauchy_e": (1.6933, 0.0078, 0.0028)},
}

_Elastic = Annotated[float, Number(FORCE, above=0)]
_Positive = Annotated[float, Number(above=0)]
_Flexoelectric = Annotated[float, Number(FLEXOELECTRIC)]
_Plain = Annotated[float, Number()]
_Cauchy = Annotated[tuple[_Plain, _Plain, _Plain], list_of(3, "[1.5, 0.005, 0]")]


def cauchy_index(coefficients: Cauchy, wavelength: Any) -> Any:
    """A + B/λ² + C/λ⁴ with λ in µm, for a wavelength in metres or an array of them."""
    (a, b, c), inverse = coefficients, 1e-6 / wavelength
    return a + inverse * inverse * (b + c * inverse * inverse)


class Material(Viscous):
    """The constants of the liquid crystal."""

    base: Annotated[str, NAMES] | None = Field(
        default=None, description="A named material that supplies the constants not given here."
    )
    K1: _Elastic = Field(description="Splay constant.")
    K2: _Elastic = Field(description="Twist constant.")
    K3: _Elastic = Field(description="Bend constant.")
    K24: Annotated[float, Number(FORCE)] = Field(
        default=0.0,
        description="Saddle-splay constant, in −½K24 div(n div n + n × curl n). Ericksen's "
        "inequalities hold it between 0 and twice the smaller of K1 and K2.",
    )
    eps_parallel: _Positive | None = Field(
        default=None, description="Relative permittivity along the director."
    )
    eps_perpendicular: _Positive | None = Field(
        default=None, description="Relative permittivity across the director."
    )
    eps0: Annotated[float, Number(PERMITTIVITY, above=0)] = Field(
        default=1.0,
        description="Permittivity of vacuum. A cell with units always has the SI value.",
    )
    e_splay: _Flexoelectric = Field(
        default=0.0, description="e_s in the polarization e_s n div n + e_b n × curl n."
    )
    e_bend: _Flexoelectric = Field(
        default=0.0, description="e_b in that polarization (Rudquist's sign)."
    )
    delta_chi: Annotated[float, Number()] | None = Field(
        default=None, description="Anisotropy of the magnetic susceptibility (SI, by volume)."
    )
    pitch: Annotated[float, Number(LENGTH)] | None = Field(
        default=None, description="Natural pitch of a chiral material; positive is right-handed."
    )
    n_o: _Positive | None = Field(default=None, description="Ordinary refractive index.")
    n_e: _Positive | None = Field(default=None, description="Extraordinary refractive index.")
    cauchy_o: _Cauchy | None = Field(
        default=None, description="In place of n_o: A, B and C in A + B/λ² + C/λ⁴, with λ in µm."
    )
    cauchy_e: _Cauchy | None = Field(default=None, description="The same in place of n_e.")

    @field_validator("pitch")
    @classmethod
    def _not_zero(cls, pitch: float | None) -> float | None:
        if pitch == 0:
            raise ValueError("Cannot be zero. Leave it out for a material that is not chiral.")
        return pitch

    @model_validator(mode="after")
    def _one_index(self) -> Self:
        for name, key in INDICES.items():
            index, fit = getattr(self, name), getattr(self, key)
            if index and fit and abs(index - (nominal := cauchy_index(fit, NOMINAL))) > 1e-4:
                raise ValueError(
                    f"{name} is {index:g}, but {key} gives {nominal:.5g} at 550 nm. "
                    "Remove one of them."
                )
        return self

    def index(self, name: str) -> Cauchy | float | None:
        """What the light sees as n_o or n_e: the dispersion, if there is one."""
        return getattr(self, INDICES[name]) or getattr(self, name)

    @property
    def flexoelectric(self) -> bool:
        """Whether distortion polarizes the material."""
        return bool(self.e_splay or self.e_bend)


def fill_from_name(data: Any) -> Any:
    """A material's keys, with the constants of the named material that it is or builds on."""
    if isinstance(data, str):
        data = {"base": data}
    if not isinstance(data, Mapping) or data.get("base") is None:
        return data
    base = NAMES.read(data["base"], UnitSystem())
    given = {key: value for key, value in data.items() if value is not None}
    named: dict[str, Any] = dict(zip(_COLUMNS, NAMED[base], strict=True))
    if given.keys().isdisjoint(INDICES):  # One fixed index beside a dispersive one distorts Δn.
        named |= NAMED_DISPERSION.get(base, {})
    return named | {name: None for name, key in INDICES.items() if key in given} | given


MaterialOrName = Annotated[Material, BeforeValidator(fill_from_name)]
