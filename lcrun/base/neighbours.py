"""Find the nearest of many points, and the points that hang together."""

import numpy as np


def nearest(stored: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the distance to the nearest stored one, and its index."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    origin = below(stored)
    return KDTree(stored - origin, balanced_tree=False, compact_nodes=False).query(points - origin)


def below(points: np.ndarray) -> np.ndarray:
    """An origin from which no point has a coordinate of 0.

    Once a compiled kernel has switched off subnormal numbers, SciPy's tree cannot split at 0, and
    recurses until the process dies.
    """
    return points.min(axis=0, initial=0) - abs(points).max(initial=1e-100)


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each of `count` points, the number of its piece when `first` are joined to `second`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(first)), (first, second)), (count, count))
    return connected_components(links, directed=False)[1]
