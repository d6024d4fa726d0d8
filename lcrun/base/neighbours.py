"""Find the nearest of many points."""

import numpy as np


def nearest(stored: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the distance to the nearest stored one, and its index."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    return KDTree(stored, balanced_tree=False, compact_nodes=False).query(points)
