"""Give signs to samples of a field of lines, so that neighbours agree."""

import numpy as np

from lcrun.base.neighbours import components

# Close samples with a product below this differ by a sign, and not by a turn.
REVERSED = -0.9


def _reversals(vectors: np.ndarray, axis: int) -> np.ndarray:
    along = np.moveaxis(vectors, axis, 0)
    return np.moveaxis((along[1:] * along[:-1]).sum(axis=-1) < REVERSED, 0, axis)


def lattice_signs(vectors: np.ndarray) -> np.ndarray:
    """±1 for unit vectors [..., 3] on a lattice. Round a defect some reversals must remain."""
    axes = list(range(vectors.ndim - 1))
    found = [np.ones(vectors.shape[:-1])]
    for order in (axes, axes[::-1]):
        signs = np.ones(vectors.shape[:-1])
        for done, axis in enumerate(order, start=1):
            # Walk along this axis, at the start of those that are still to come.
            face = tuple(slice(1 if k in order[done:] else None) for k in axes)
            steps = np.where(_reversals(vectors[face], axis), -1.0, 1.0)
            signs *= np.insert(np.cumprod(steps, axis=axis), 0, 1.0, axis=axis)
        found.append(signs)
    return min(found, key=lambda s: sum(_reversals(s[..., None] * vectors, k).sum() for k in axes))


def graph_signs(vectors: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, bool]:
    """±1 for unit vectors [point, 3] that `edges` join, and whether all neighbours then agree.

    The edges are coarse, so a reversal is any turn of over 120°. If some must remain, all signs
    are 1.
    """
    first, second = edges.T
    count, is_reversed = len(vectors), (vectors[first] * vectors[second]).sum(axis=1) < -0.5
    if not is_reversed.any():
        return np.ones(count), True
    # Each point stands twice, once with each sign.
    ends = np.append(second + count * is_reversed, second + count * ~is_reversed)
    plus, minus = components(2 * count, np.append(first, first + count), ends).reshape(2, -1)
    if (plus == minus).any():
        return np.ones(count), False
    return np.where(plus < minus, 1.0, -1.0), True


def comes_back_reversed(vectors: np.ndarray) -> bool:
    """Whether close unit vectors [point, 3] along a whole period end as minus the first."""
    return bool(lattice_signs(vectors)[-1] * vectors[-1] @ vectors[0] < 0)
