"""The normal of a mesh's wall as a smooth field, which is the same on every grid."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy import sparse

from lcrun.model.blending import unit
from lcrun.model.domain import Domain
from lcrun.model.walls import Direction

CREASE = np.cos(np.radians(50))  # facets that meet at a greater angle make an edge of the wall
NEIGHBOURS = 16


@dataclass(frozen=True, eq=False)
class Normal(Direction):
    """Out of the liquid crystal. It is linear on each facet of the first grid."""

    corners: np.ndarray = field(
        default_factory=lambda: np.empty(0)
    )  # [line or triangle, corner, k]
    vectors: np.ndarray = field(default_factory=lambda: np.empty(0))  # the same

    __eq__, __hash__ = object.__eq__, object.__hash__

    @classmethod
    def of(cls, domain: Domain, name: str) -> Self:
        """At a vertex, Max's weighted mean, which is exact on a circle and on a sphere."""
        assert domain.mesh is not None
        cells = domain.mesh.arrays
        cell, facet = np.nonzero(
            domain.mesh.facets_of([name]) & domain.liquid(cells.regions)[:, None]
        )
        picks = cell[:, None], np.array(cells.shape.facets)[facet]
        corners, vertices = cells.corners[picks] / domain.length, cells.vertices[picks].ravel()
        ahead, behind = (np.roll(corners, turn, axis=1) - corners for turn in (-1, 1))
        if domain.dimension == 2:
            own = ahead[..., ::-1] * [1, -1]
        else:
            own = np.cross(ahead, behind) / (behind**2).sum(axis=-1, keepdims=True)
        own /= (ahead**2).sum(axis=-1, keepdims=True)
        outward = corners.mean(axis=1) - cells.corners[cell].mean(axis=1) / domain.length
        own = (own * np.sign(own @ outward[..., None])).reshape(len(vertices), -1)

        at = sparse.csr_array((np.ones(len(vertices)), (np.arange(len(vertices)), vertices)))
        pairs = (at @ at.T).tocoo()
        pairs.data = 1.0 * ((unit(own)[pairs.row] * unit(own)[pairs.col]).sum(axis=1) > CREASE)
        vectors = unit(pairs @ own).reshape(corners.shape)
        if corners.shape[1] == 4:
            halves = [0, 1, 2, 0, 2, 3]
            corners, vectors = (array[:, halves].reshape(-1, 3, 3) for array in (corners, vectors))
        return cls(director=(0.0, 0.0, 1.0), corners=corners, vectors=vectors)

    @property
    def varies(self) -> bool:
        return True

    def at(self, domain: Domain, points: np.ndarray) -> np.ndarray:
        count = min(NEIGHBOURS, len(self.corners))
        from scipy.spatial import KDTree  # slow to import, and seldom needed

        near = KDTree(self.corners.mean(axis=1)).query(points, list(range(1, count + 1)))[1]
        origins, edges = self.corners[:, 0], self.corners[:, 1:] - self.corners[:, :1]
        along = np.einsum(
            "pfk,pfke->pfe", points[:, None] - origins[near], np.linalg.pinv(edges)[near]
        )
        shares = np.concatenate([1 - along.sum(axis=-1, keepdims=True), along], axis=-1).clip(0)
        shares /= shares.sum(axis=-1, keepdims=True)
        gaps = np.einsum("pfc,pfck->pfk", shares, self.corners[near]) - points[:, None]
        # Rounded, so that a point on an edge takes the same facet however it was computed.
        order = np.linalg.norm(gaps, axis=-1).round(9) + 1e-10 * near / len(self.corners)
        best = np.arange(len(points)), order.argmin(axis=1)
        found = np.einsum("pc,pck->pk", shares[best], self.vectors[near[best]])
        return unit(found) @ np.eye(3)[list(domain.axes)]
