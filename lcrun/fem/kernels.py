"""Generate the problem's part of hessian.c: element tables, and derivatives of the energy."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from lcrun.fem.native import Library
from lcrun.fem.nodes import Element
from lcrun.fem.tracing import Expression, Tape, c_statements, gradient
from lcrun.model.energy import Coefficients, Point, Term
from lcrun.model.fields import DIRECTOR, Fields

LANES = 4
QUADRATURE_DEGREE = 5  # 3 Gauss points each way, as in the paper


@dataclass(frozen=True)
class Kernels:
    """The compiled loops, and the shapes of what they store for each cell: see `Batch` there."""

    library: Library
    geometry: tuple[int, int]
    state: tuple[int, int]
    stored: int


@cache
def hessian_kernels(
    element: Element,
    vertices: Element,
    multiplier: Element | None,
    fields: Fields,
    axes: tuple[int, ...],
    terms: tuple[Term, ...],
    affine: bool,
    signed: bool,
    solids: bool,
) -> Kernels:
    """No number of a config is compiled in: one library serves every material and grid."""
    dimension, block = len(axes), fields.width
    points, weights = element.quadrature(QUADRATURE_DEGREE)
    basis = element.jets(points)
    sizes = {
        "LANES": LANES,
        "DIM": dimension,
        "JET": dimension + 1,
        "BLOCK": block,
        "NODES": len(element.points),
        "VERTICES": len(vertices.points),
        "MULTIPLIERS": len(multiplier.points) if multiplier else 0,
        "POINTS": len(points),
        "AFFINE": int(affine),
        "SIGNED": int(signed),
        "SOLIDS": int(solids),
        "TENSOR": int(element.is_tensor_product),
    }
    tables = {
        "WEIGHT": weights,
        "VERTEX_SLOPE": vertices.jets(points)[1:],
        "MULTIPLIER_BASIS": multiplier.values(points) if multiplier else np.zeros((len(points), 1)),
        "BASIS_PRODUCT": np.array([basis[i] * basis[j] for i, j in _pairs(dimension + 1)]).T,
    }
    tables |= _line_tables(points[:3, -1]) if element.is_tensor_product else {"BASIS": basis}
    prelude = [
        *(f"#define {name} {size}" for name, size in sizes.items()),
        "typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8)));",
        "#define ZERO ((lanes){0})",
        "#define INLINE static inline __attribute__((always_inline))",
        *(_c_table(name, table) for name, table in tables.items()),
        _pointwise_functions(fields, axes, terms, solids),
    ]
    geometry = 1 if affine else len(points), dimension**2 + 2 + 2 * solids
    state = len(points), block * (dimension + 1) + 1
    stored = math.prod(geometry) + math.prod(state) + signed * len(element.points)
    library = Library(Path(__file__).with_name("hessian.c"), "\n".join(prelude))
    return Kernels(library, geometry, state, stored)


def _pairs(count: int) -> list[tuple[int, int]]:
    return [(i, j) for j in range(count) for i in range(j + 1)]


def _line_tables(gauss: np.ndarray) -> dict[str, np.ndarray]:
    """Along one axis: from nodal values to those at the Gauss points, and from those to slopes."""
    powers = np.vander(gauss, 3)
    slopes = np.stack([2 * gauss, np.ones(3), np.zeros(3)], axis=1)
    return {
        "LINE_VALUE": powers @ np.linalg.inv(np.vander([0, 0.5, 1], 3)),
        "LINE_SLOPE": slopes @ np.linalg.inv(powers),
    }


def _c_table(name: str, table: np.ndarray) -> str:
    exact = np.where(abs(table - table.round()) < 1e-14, table.round(), table)  # 0 and 1 fold away
    shape = "".join(f"[{n}]" for n in table.shape)
    values = str(exact.tolist()).replace("[", "{").replace("]", "}")
    return f"static const double {name}{shape} = {values};"


def _pointwise_functions(
    fields: Fields, axes: tuple[int, ...], terms: tuple[Term, ...], solids: bool
) -> str:
    """The energy's second derivative at one quadrature point, on reference jets."""
    dimension, jet, block = len(axes), len(axes) + 1, fields.width
    tape = Tape()
    state, change = tape.inputs("state", block * jet + 1), tape.inputs("in", block * jet + 1)
    *inverse, volume, share, liquid, solid = tape.inputs("geometry", dimension**2 + 4)
    k = Coefficients(*tape.inputs("k", len(Coefficients._fields)))
    k = k._replace(penalty_weight=k.penalty_weight * share)
    k, multiplier = (k.in_cell(liquid, solid), liquid * state[-1]) if solids else (k, state[-1])

    def transform(jets: list[Expression], transpose: bool) -> list[Expression]:
        """Multiply each field's derivatives by the inverse Jacobian, or by its transpose."""
        result = list(jets)
        for a, d in product(range(block), range(dimension)):
            row = inverse[d::dimension] if transpose else inverse[d * dimension :]
            result[a * jet + 1 + d] = sum(row[r] * jets[a * jet + 1 + r] for r in range(dimension))
        return result

    slopes = [state[a * jet + 1 : (a + 1) * jet] for a in range(block)]
    point = Point(fields, state[:-1:jet], slopes, axes, multiplier)
    first = gradient(sum(term(point, k) for term in terms), state)
    variation = sum(f * c for f, c in zip(first, transform([*change], True), strict=True))
    weight = volume * tape.node("weight")
    second = [weight * entry for entry in transform(gradient(variation, state), False)]

    matrix = [gradient(row, change) for row in second[:-1]]
    entries = [
        matrix[a * jet + i][b * jet + j] + (matrix[a * jet + j][b * jet + i] if i != j else 0.0)
        for (i, j), (a, b) in product(_pairs(jet), _pairs(block))
    ]
    common = "const lanes *state, const lanes *geometry, lanes weight, const lanes *k"
    return "".join(
        f"INLINE void {name}({common}, {extra}lanes *restrict out) {{\n"
        + c_statements({f"out[{i}]": value for i, value in enumerate(values)})
        + "\n}\n"
        for name, extra, values in [
            ("second_variation", "const lanes *in, ", second),
            ("second_derivatives", "", entries),
            ("constraint_slopes", "", gradient(second[-1], change[:-1:jet][fields[DIRECTOR]])),
        ]
    )
