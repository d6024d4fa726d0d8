"""The reference cells, with their corners and quadratic nodes in Gmsh's order."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

Corners = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Shape:
    """A kind of cell. Each quadratic node is known by the corners that it lies midway among."""

    name: str
    corners: np.ndarray  # (corner, coordinate)
    facets: tuple[Corners, ...]  # each in order around it
    nodes: tuple[Corners, ...]  # the corners, the edges, then any four-sided faces and the middle

    @property
    def dimension(self) -> int:
        return self.corners.shape[1]

    @property
    def is_simplex(self) -> bool:
        return len(self.corners) == self.dimension + 1

    @cached_property
    def edges(self) -> np.ndarray:
        """(edge, end). The node of edge e is number `len(corners) + e`."""
        return np.array([node for node in self.nodes if len(node) == 2])

    @cached_property
    def means(self) -> np.ndarray:
        """(node, corner): the weights that place the nodes of a straight cell."""
        among = np.array([np.isin(np.arange(len(self.corners)), node) for node in self.nodes])
        return among / among.sum(axis=1, keepdims=True)

    @cached_property
    def places(self) -> np.ndarray:
        """(node, coordinate)"""
        return self.means @ self.corners

    def node_at(self, places: np.ndarray) -> np.ndarray:
        """The number of the node at each of places (..., coordinate)."""
        digits = 3 ** np.arange(self.dimension)
        table = np.zeros(3**self.dimension, dtype=np.int8)
        table[np.rint(2 * self.places @ digits).astype(int)] = np.arange(len(self.nodes))
        return table[np.rint(2 * places @ digits).astype(int)]

    def basis(self, count: int, points: np.ndarray, along: int | None = None) -> np.ndarray:
        """(..., node): the Lagrange basis of the corners or of all nodes, or its slope."""
        degree = 1 if count == len(self.corners) else 2
        powers = np.array(list(product(range(degree + 1), repeat=self.dimension)))
        if self.is_simplex:
            powers = powers[powers.sum(axis=1) <= degree]
        inverse = np.linalg.inv((self.places[:count, None] ** powers).prod(axis=-1))
        if along is not None:
            inverse = powers[:, along, None] * inverse
            powers = np.maximum(powers - np.eye(self.dimension, dtype=int)[along], 0)
        table = np.stack([np.ones_like(points), points, points * points], axis=-1)
        factors = [table[..., k, powers[:, k]] for k in range(self.dimension)]
        return np.multiply.reduce(factors) @ inverse


def digits(text: str) -> tuple[Corners, ...]:
    """A table that is written as words of digits."""
    return tuple(tuple(map(int, word)) for word in text.split())


def _shape(name: str, corners: str, facets: str, nodes: str) -> Shape:
    places = np.array(digits(corners), dtype=float)
    own = tuple((corner,) for corner in range(len(places)))
    return Shape(name, places, digits(facets), own + digits(nodes))


POINT = Shape("point", np.zeros((1, 0)), (), ((0,),))
LINE = _shape("line", "0 1", "0 1", "01")
TRIANGLE = _shape("triangle", "00 10 01", "01 12 20", "01 12 20")
QUADRILATERAL = _shape("quadrilateral", "00 10 11 01", "01 12 23 30", "01 12 23 30 0123")
TETRAHEDRON = _shape("tetrahedron", "000 100 010 001", "021 013 032 123", "01 12 20 30 32 31")
HEXAHEDRON = _shape(
    "hexahedron",
    "000 100 110 010 001 101 111 011",
    "0321 0154 0473 1265 2376 4567",
    "01 03 04 12 15 23 26 37 45 47 56 67 0321 0154 0473 1265 2376 4567 01234567",
)
# These two are only ever split, and have no basis.
PRISM = _shape(
    "prism",
    "000 100 010 001 101 011",
    "021 345 0143 0352 1254",
    "01 02 03 12 14 25 34 35 45 0143 0352 1254",
)
PYRAMID = _shape(
    "pyramid", "000 100 110 010 001", "014 043 124 234 0321", "01 03 04 12 14 23 24 34 0321"
)

SHAPES = {shape.name: shape for shape in (TRIANGLE, QUADRILATERAL, TETRAHEDRON, HEXAHEDRON)}
SIMPLICES = (POINT, LINE, TRIANGLE, TETRAHEDRON)  # by dimension
