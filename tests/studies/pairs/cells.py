"""From a draw of features to a gentle cell of 4 by 4 by 1, and to its twin of equal energy."""

import re

from tests.fixtures.lattices import write_lattice
from tests.studies.pairs.features import DIMENSIONS, MESHES, sides, twin_shape

MATERIAL = {"K1": 1, "K2": 0.7, "K3": 1.3, "eps_parallel": 3, "eps_perpendicular": 2}
MATERIAL |= {"n_o": 1.5, "n_e": 1.6}
NAMES = {"x": ("left", "right"), "y": ("front", "back"), "z": ("bottom", "top")}
TURNED = {"left": "bottom", "right": "top", "front": "back"}
TURNED |= {after: before for before, after in TURNED.items()}
LENGTHS, COUNTS = {"x": 4, "y": 4, "z": 1}, {"x": 4, "y": 3, "z": 2}
SIZES = {"x": "width", "y": "depth", "z": "thickness"}


def _easy_axis(drawn):
    """One field for all walls, so that no two of them force a defect where they meet."""
    azimuth = "0.3 + 0.4*z"
    for coordinate, kind in zip("xy", sides(drawn), strict=True):
        if kind:
            azimuth += (
                f" + pi*{coordinate}/4" if kind == "reversed" else f" + sin(pi*{coordinate}/2)/9"
            )
    along = [f"cos({azimuth})", f"sin({azimuth})", "0"]
    planar = [k for k, kind in enumerate(sides(drawn)) if kind == "planar"]
    if "reversed" not in sides(drawn):
        along[2] = "0.3*(1 - z)"
        if planar:  # the other walls' axis must lie in such a wall too
            along = ["0.3*sin(pi*x/4)", "0.3*sin(pi*y/4)" if 1 in planar else "1", along[2]]
            along[0] = along[0] if 0 in planar else "1"
            along[2] = "1" if len(planar) == 2 else along[2]
    elif planar:
        along[2], along[planar[0]] = along[planar[0]], "0"
    return along


def _boundaries(drawn):
    easy = {"director": _easy_axis(drawn)}
    kinds = {"strong": easy, "weak": easy | {"anchoring": 8}, "free": {}}
    kinds["planar"] = {"degenerate_planar": True}
    kinds["weak-planar"] = kinds["planar"] | {"anchoring": 0.3}
    kinds["split"] = easy | {"anchoring": {"polar": 8, "azimuthal": 3}}
    kinds["half-strong"] = easy | {"anchoring": {"polar": "strong", "azimuthal": 3}}
    walls = {name: dict(kinds[drawn[name]]) for name in NAMES["z"]}
    for coordinate, kind in zip("xy", sides(drawn), strict=True):
        walls |= {name: dict(kinds[kind]) for name in NAMES[coordinate] if kind in kinds}
    if drawn["electrodes"] == "strips":
        strips = [{"x": [1, 2], "voltage": 0.8}]
        walls["bottom"]["electrodes"], walls["top"]["voltage"] = strips, 0
    elif drawn["electrodes"] != "none":
        low, high = NAMES["z" if drawn["electrodes"] == "plates" else "x"]
        walls[low]["voltage"], walls[high]["voltage"] = 0, 0.8
    if drawn["device"] and drawn["shape"] not in MESHES and drawn["twin"] in ("negated", "widened"):
        driven = {key: walls["bottom"].pop(key, None) for key in ("voltage", "electrodes")}
        walls["bottom"]["layers"] = [{"thickness": 0.1, "eps": 2} | driven]
        walls["top"]["layers"] = [{"thickness": 0.4, "eps": 4, "index": 1.5}]
    return walls


def _turned(wall):
    """By half a turn about the diagonal between x and z."""
    wall, places = dict(wall), {"x": "z", "z": "x", "y": "(4 - y)"}
    if "director" in wall:
        x, y, z = (re.sub(r"\b[xyz]\b", lambda v: places[v[0]], c) for c in wall["director"])
        wall["director"] = [z, f"-({y})", x]
    if "electrodes" in wall:
        wall["electrodes"] = [{"z": e["x"], "voltage": e["voltage"]} for e in wall["electrodes"]]
    return wall


def _config(drawn, shape, walls, folder, is_turned=False):
    dimension = DIMENSIONS[shape]
    coordinates, before = (
        ["z", "xz", "xyz"][dimension - 1],
        dict(zip("zyx" if is_turned else "xyz", "xyz", strict=True)),
    )
    lengths, counts = ([table[before[c]] for c in coordinates] for table in (LENGTHS, COUNTS))
    periodic = [k for k, c in enumerate(coordinates) if NAMES[c][0] not in walls]
    cell, grid = dict(zip(map(SIZES.get, coordinates), lengths, strict=True)), {"coarse": counts}
    if shape in MESHES:
        names = [NAMES[coordinate] for coordinate in coordinates]
        cell = {"mesh": write_lattice(folder, shape, counts, names, periodic, lengths=lengths)}
        grid = {}
    material = MATERIAL | ({"e_splay": 0.4, "e_bend": -0.3} if drawn["flexo"] else {})
    material |= {"pitch": 12} if drawn["pitch"] else {}
    config = {"problem": {"material": material, "cell": cell, "boundaries": walls}}
    if drawn["device"]:
        material |= {"K24": 0.5, "delta_chi": 1}
        config["problem"]["magnetic_field"] = [0.2, -0.1, 0.5] if is_turned else [0.5, 0.1, 0.2]
    config |= {"constraint": drawn["constraint"], "linear_solver": drawn["solver"]}
    # Cubes are refined only where multigrid needs it: each finer one costs seconds.
    is_cube = dimension == 3 or (drawn["twin"] == "widened" and drawn["shape"] == "section")
    config["grid"] = grid | {"refinements": int(not is_cube or drawn["solver"] == "multigrid")}
    if drawn["adaptive"]:
        config |= {"accuracy": 1e-3, "max_unknowns": 6000}
    if drawn["constraint"] == "penalty-renormalized":
        config["max_iterations"] = 200
    if drawn["constraint"] != "lagrange":
        config["penalty_weight"] = 50 * lengths[-1] ** 2  # it is in units of the thickness
    if drawn["optics"]:
        config["optics"] = {"wavelength": 0.3}
    return config | {"probes": [{}], "stability": {"check": not is_cube}}


def twins(drawn, folder):
    """Two configs."""
    shape, walls = drawn["shape"], _boundaries(drawn)
    other_shape, other_walls = twin_shape(drawn), walls
    if drawn["twin"] == "negated":
        negated = {"director": [f"-({part})" for part in walls["bottom"]["director"]]}
        other_walls = walls | {"bottom": walls["bottom"] | negated}
    elif drawn["twin"] == "turned":
        other_walls = {TURNED[name]: _turned(wall) for name, wall in walls.items()}
    return _config(drawn, shape, walls, folder), _config(
        drawn, other_shape, other_walls, folder, drawn["twin"] == "turned"
    )
