"""Find the nearest of many points, and the points that hang together."""

import numpy as np


def nearest(stored: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the distance to the nearest stored one, and its index."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    return KDTree(stored, balanced_tree=False, compact_nodes=False).query(points)


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each of `count` points, the number of its piece when `first` are joined to `second`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(first)), (first, second)), (count, count))
    return connected_components(links, directed=False)[1]
