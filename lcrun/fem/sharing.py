"""Which rank has which cells. Each grid is shared out afresh, and may leave ranks idle."""

from typing import Any

import firedrake as fd
import numpy as np

from lcrun.fem.native import Index

# The fewest cells or columns that a rank takes, by their dimension. Relaxation does not see past a
# rank's own multipliers, and fails on slivers.
FEWEST = {1: 4, 2: 8, 3: 32}


def shares(centres: np.ndarray, ranks: int) -> np.ndarray:
    """A rank for each cell."""
    return _bisected(centres, min(ranks, max(1, len(centres) // FEWEST[centres.shape[1]])))


def _bisected(points: np.ndarray, count: int) -> np.ndarray:
    """Compact sets of equal size, by cutting across the longest side."""
    ranks = np.zeros(len(points), dtype=Index)
    if count > 1 and len(points):
        order = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
        half = count // 2
        low, high = np.split(order, [-(-len(points) * half // count)])
        ranks[low], ranks[high] = (
            _bisected(points[low], half),
            half + _bisected(points[high], count - half),
        )
    return ranks


def dealt(ranks: np.ndarray) -> dict[str, Any]:
    """Firedrake's distribution parameters, for cells that rank 0 holds until then.

    With every cell around an owned node at hand, a rank computes that node's rows alone.
    """
    given = ranks[: 0 if fd.COMM_WORLD.rank else None]
    sizes = np.bincount(given, minlength=fd.COMM_WORLD.size)
    return {
        "overlap_type": (fd.DistributedMeshOverlapType.VERTEX, 1),
        "partition": (sizes.astype(Index), np.argsort(given, kind="stable").astype(Index)),
    }
