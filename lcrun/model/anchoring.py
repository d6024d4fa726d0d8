"""Surface energies. Like the bulk terms, these are twice the free energy."""

from lcrun.model.energy import Scalar, Vector, dot


def rapini_papoular(n: Vector, easy: Vector) -> Scalar:
    """1 − (n·e)², for n scaled to unit length: the surface then gains nothing by stretching n."""
    return 1 - dot(n, easy) ** 2 / dot(n, n)


def degenerate_planar(n: Vector, normal: Vector) -> Scalar:
    """(n·ν)², for n scaled to unit length."""
    return dot(n, normal) ** 2 / dot(n, n)
