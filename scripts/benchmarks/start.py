"""What small runs cost, and first ones."""

import statistics
import sys
import tempfile
from pathlib import Path

import click
import matplotlib
from measuring import LCRUN, first_format, measure, once, ratio, solve

IMPORT = [sys.executable, "-c", "import firedrake"]


def small(repeats):
    grid = "--set=grid.refinements=2"
    weights = ["--set=constraint=penalty", "--vary=penalty_weight=1e1:1e9:x10"]
    commands = {
        "import firedrake": IMPORT,
        "--help": [*LCRUN, "--help"],
        "check": [*LCRUN, "check", "twisted-nematic"],
        "1D cell": solve("twisted-nematic", ranks=1),
        "one solve, 32²": solve("twist", 2, ranks=1, settings=["constraint=penalty"]),
        "nine weights, 32²": [*LCRUN, "sweep", "twist", grid, *weights],
    }
    for name in ("1D cell", "one solve, 32²"):
        once(commands[name])
    medians = measure(commands, repeats)
    for name in ("--help", "check", "1D cell"):
        ratio(medians, name, "import firedrake")
    ratio(medians, "nine weights, 32²", "one solve, 32²")


def _cached_in(folder):
    names = ("FIREDRAKE_CACHE_DIR", "XDG_CACHE_HOME", "FIREDRAKE_TSFC_KERNEL_CACHE_DIR")
    places = [f"{name}={Path(folder, name)}" for name in names]
    # Set-up lists the fonts, and they are no kernels.
    fonts = f"MPLCONFIGDIR={matplotlib.get_cachedir()}"
    return ["env", "--unset=PYOP2_CACHE_DIR", *places, fonts]


def first(repeats):
    """The seconds that an empty kernel cache adds to a solve, now and at the first format."""
    with first_format() as old:
        for name, refinements in (("twist", 2), ("flexo-nano", 2), ("twisted-nematic", None)):
            added = []
            for program in (old, LCRUN):
                times = []
                for _ in range(repeats):
                    with tempfile.TemporaryDirectory() as cache:
                        command = _cached_in(cache) + program + solve(name, refinements, 1)[1:]
                        times.append(once(command)[0] - once(command)[0])
                added.append(statistics.median(times))
            then, now = added
            click.echo(f"  {name}: {now:.1f} s against {then:.1f} s: {now / then:.2f}")


PARTS = (small, first)
