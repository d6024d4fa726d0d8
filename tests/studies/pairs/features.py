"""The features that must work together, and draws of them. Add a new feature to FEATURES."""

import random
from itertools import combinations, islice

PLATES = ["strong", "weak", "free", "planar", "weak-planar"]
MESHES = ["triangle", "quadrilateral", "tetrahedron", "hexahedron"]
DIMENSIONS = dict(zip(["slab", "section", "box", *MESHES], [1, 2, 3, 2, 2, 3, 3], strict=True))
FEATURES = {
    "shape": list(DIMENSIONS),
    "bottom": ["strong", "weak"],
    "top": [*PLATES, "split", "half-strong"],
    "x_sides": ["periodic", "reversed", *PLATES],
    "y_sides": ["periodic", "reversed", *PLATES],
    "electrodes": ["none", "plates", "sides", "strips"],
    "flexo": [False, True],
    "pitch": [False, True],
    "device": [False, True],  # saddle-splay, a magnetic field, and on a box dielectric layers
    "constraint": ["lagrange", "penalty", "penalty-renormalized"],
    "solver": ["auto", "multigrid", "mumps", "umfpack"],
    "ranks": [1, 2],
    "optics": [False, True],
    "adaptive": [False, True],
    "twin": ["negated", "turned", "widened", "meshed"],
}


def sides(drawn):
    return [drawn["x_sides"], drawn["y_sides"]]


def refusal(drawn):
    """Words of the message with which `check` refuses these features; None if it takes them."""
    return "only a box" if drawn["shape"] in MESHES and "reversed" in sides(drawn) else None


def _is_meaningful(drawn):
    dimension, shape, twin = DIMENSIONS[drawn["shape"]], drawn["shape"], drawn["twin"]
    is_walled = drawn["x_sides"] in PLATES
    forces_a_defect = "planar" in sides(drawn) and set(sides(drawn)) <= {"planar", "reversed"}
    meshed = drawn | {"shape": "triangle", "optics": False}
    return not (
        (drawn["electrodes"] == "sides" and not is_walled)
        or (drawn["electrodes"] == "strips" and dimension == 1)
        or (drawn["top"] == "planar" and forces_a_defect)
        or (drawn["solver"] == "umfpack" and drawn["ranks"] > 1)
        or (twin == "widened" and shape not in ("slab", "section"))
        or (twin == "turned" and (dimension == 1 or drawn["top"] not in PLATES))
        or (twin == "meshed" and (dimension == 1 or refusal(meshed)))
    )


def draws(seed):
    """Endless sets of features. One that a shape does not have is None."""
    chance = random.Random(seed)
    while True:
        drawn = {name: chance.choice(values) for name, values in FEATURES.items()}
        drawn |= dict.fromkeys(["x_sides", "y_sides"][DIMENSIONS[drawn["shape"]] - 1 :])
        if _is_meaningful(drawn):
            yield drawn


def pairs(drawn):
    """The two directions' sides count as one feature; the larger draw sets them side by side."""
    items = [(name.split("_")[-1], value) for name, value in drawn.items() if value is not None]
    return {(first, second) for first, second in combinations(items, 2) if first[0] != second[0]}


def twin_shape(drawn):
    shape, twin = drawn["shape"], drawn["twin"]
    if twin == "widened":
        return {"slab": "section", "section": "box"}[shape]
    if twin == "meshed":
        meshed = {"section": "quadrilateral", "box": "hexahedron"}
        return meshed.get(shape) or {2: "section", 3: "box"}[DIMENSIONS[shape]]
    return shape


def _kernels(drawn):
    """What is compiled for a draw: seconds each, where solving it takes a fraction of one."""
    has_potential = drawn["flexo"] or drawn["electrodes"] != "none"
    rest = drawn["device"], drawn["constraint"] != "lagrange", "reversed" in sides(drawn)
    return {(shape, has_potential, *rest) for shape in (drawn["shape"], twin_shape(drawn))}


def is_quick(drawn):
    """In 3D each set of kernels takes up to a minute, and on a mesh so does a device's."""
    return all(
        DIMENSIONS[shape] < 3 and not (shape in MESHES and is_device)
        for shape, _, is_device, *_ in _kernels(drawn)
    )


def covering(seed, allowed=bool, pool=4000):
    """A few accepted draws that between them have every pair that a large pool has."""
    accepted = (drawn for drawn in draws(seed) if not refusal(drawn) and allowed(drawn))
    waiting = [(drawn, pairs(drawn), _kernels(drawn)) for drawn in islice(accepted, pool)]
    chosen, compiled, left = [], set(), set().union(*(own for _, own, _ in waiting))

    def worth(entry):
        drawn, own, kernels = entry
        is_solid = any(DIMENSIONS[shape] == 3 for shape, *_ in kernels)
        return (
            len(own & left) / (drawn["ranks"] ** 2 + is_solid) / (1 + 2 * len(kernels - compiled))
        )

    while left:
        drawn, own, kernels = max(waiting, key=worth)
        chosen.append(drawn)
        compiled |= kernels
        left -= own
    return chosen


def label(drawn):
    shown = {name: value for name, value in drawn.items() if value}
    return "-".join(name if value is True else str(value) for name, value in shown.items())
