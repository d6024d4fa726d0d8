"""What each solver can be told. The config's reference describes every one of these."""

from typing import NamedTuple


class LinearOptions(NamedTuple):
    choice: str = "auto"
    variant: str = "fast"
    gamma_b: float = 1.2
    tolerance: float = 1e-3
    max_iterations: int = 100


class Stopping(NamedTuple):
    tolerance: float = 1e-8
    max_iterations: int = 200


class DampingRules(NamedTuple):
    initial: float
    increment: float


class LagrangeRules(NamedTuple):
    eta1: float
    eta2: float
    w_inc: float
    w_dec: float
    w_lev: float
    w_min: float
    w_init: float


class PenaltyRules(NamedTuple):
    eta1: float
    eta2: float
    eta3: float
    c1: float
    c3: float
    delta_inc: float
    delta_max: float
    delta_init: float
    tiny_reduction: float


class StepOptions(NamedTuple):
    """What `STEPS` makes a step rule from."""

    has_multiplier: bool
    leave_saddles: bool
    damping: DampingRules
    lagrange: LagrangeRules
    penalty: PenaltyRules


DIRECT = LinearOptions("mumps")
