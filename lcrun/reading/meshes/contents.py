"""What a Gmsh file holds, in either format."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lcrun.reading.meshes import shapes
from lcrun.reading.meshes.shapes import Shape

# Gmsh's types of first and second order, and their numbers of nodes.
_NODES = {
    shapes.POINT: {15: 1},
    shapes.LINE: {1: 2, 8: 3},
    shapes.TRIANGLE: {2: 3, 9: 6},
    shapes.QUADRILATERAL: {3: 4, 16: 8, 10: 9},
    shapes.TETRAHEDRON: {4: 4, 11: 10},
    shapes.HEXAHEDRON: {5: 8, 17: 20, 12: 27},
    shapes.PRISM: {6: 6, 18: 15, 13: 18},
    shapes.PYRAMID: {7: 5, 19: 13, 14: 14},
}
_TYPES = {kind: (shape, n) for shape, kinds in _NODES.items() for kind, n in kinds.items()}
_HIGHER_ORDERS = {
    "order 3": (20, 21, 26, 29, 36, 39, 90, 92, 99, 111, 118, 125, 137),
    "order 4": (22, 23, 27, 30, 32, 37, 40, 91, 93, 100, 112, 119, 126),
    "order 5": (24, 25, 28, 31, 33, 38, 41, 94, 101, 106, 113, 120, 127),
    "an order above 5": (*range(42, 67), *range(71, 76), *range(79, 84), *range(95, 99)),
}


def element_type(kind: int) -> tuple[Shape, int]:
    """The shape and the number of nodes of one of Gmsh's types."""
    if kind not in _TYPES:
        name = next((name for name, kinds in _HIGHER_ORDERS.items() if kind in kinds), None)
        raise ValueError(
            f"The mesh has elements of {name or f'type {kind}'}, which lcrun does not take. "
            "Mesh it with Mesh.ElementOrder = 1, or 2 for curved walls."
        )
    return _TYPES[kind]


class Block(NamedTuple):
    """Elements of one type that are in the same physical groups."""

    shape: Shape
    nodes: np.ndarray  # (element, node)
    groups: tuple[int, ...]

    @property
    def corners(self) -> np.ndarray:
        return self.nodes[:, : len(self.shape.corners)]


class Link(NamedTuple):
    """A point, curve or surface whose mesh is a copy of another's."""

    dimension: int
    entities: tuple[int, int]  # the copy, and the original
    pairs: np.ndarray  # (pair, 2): their nodes, in that order
    affine: np.ndarray  # a 4 x 4 matrix by rows, or nothing


@dataclass
class Contents:
    """Blocks and links refer to nodes by their rows in `points`."""

    points: np.ndarray = field(default_factory=lambda: np.zeros((0, 3)))
    blocks: list[Block] = field(default_factory=list)
    names: dict[tuple[int, int], str] = field(default_factory=dict)  # by dimension and tag
    links: list[Link] = field(default_factory=list)

    def name(self, dimension: int, tag: int) -> str:
        """A physical group without a name goes by its number."""
        return self.names.get((dimension, tag)) or str(tag)
