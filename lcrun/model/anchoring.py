"""Surface energies, with their derivatives. Like the bulk terms, these are twice the free energy.

Each array is by point. They depend on n alone, and so need no compiled form.
"""

from typing import NamedTuple

import numpy as np

_IDENTITY = np.eye(3)


def _outer(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[:, :, None] * b[:, None, :]


def _squares(n: np.ndarray) -> np.ndarray:
    return (n * n).sum(axis=1)


def rapini_papoular(easy: np.ndarray) -> np.ndarray:
    """The tensor of 1 − (n·e)²."""
    return _IDENTITY - _outer(easy, easy)


def against(direction: np.ndarray) -> np.ndarray:
    """The tensor of (n·d)²: with the normal, of degenerate planar anchoring."""
    return _outer(direction, direction)


class Anchoring(NamedTuple):
    """n·A n, for n scaled to unit length: the surface then gains nothing by stretching n."""

    tensors: np.ndarray

    def values(self, n: np.ndarray) -> np.ndarray:
        return np.einsum("pa,pab,pb->p", n, self.tensors, n) / _squares(n)

    def gradients(self, n: np.ndarray) -> np.ndarray:
        pull = np.einsum("pab,pb->pa", self.tensors, n) - self.values(n)[:, None] * n
        return 2 * pull / _squares(n)[:, None]

    def hessians(self, n: np.ndarray) -> np.ndarray:
        gradients, level = self.gradients(n), self.values(n)[:, None, None] * _IDENTITY
        half = self.tensors - level - _outer(n, gradients) - _outer(gradients, n)
        return 2 * half / _squares(n)[:, None, None]


class Stretching(NamedTuple):
    """w (n·n − 1)²"""

    weights: np.ndarray

    def values(self, n: np.ndarray) -> np.ndarray:
        return self.weights * (_squares(n) - 1) ** 2

    def gradients(self, n: np.ndarray) -> np.ndarray:
        return (4 * self.weights * (_squares(n) - 1))[:, None] * n

    def hessians(self, n: np.ndarray) -> np.ndarray:
        quarter = (_squares(n) - 1)[:, None, None] * _IDENTITY + 2 * _outer(n, n)
        return 4 * self.weights[:, None, None] * quarter
