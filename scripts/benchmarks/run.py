"""Time lcrun and its yardsticks in turn, as whole processes with cached kernels.

Run it through scripts/benchmark, with nothing else running.
"""

import os

import click
import hard
import start
from measuring import (
    CASES,
    CUBE,
    FORMAT_1,
    LCRUN,
    counts,
    first_format,
    measure,
    once,
    ratio,
    script,
    solve,
)

from lcrun.base import machine


def baseline(repeats):
    for warm_up in (script("baseline.py", 1), solve("flexo-nano", 2)):
        once(warm_up)
    commands = {"baseline 256²": script("baseline.py", 5), "lcrun 256²": solve("flexo-nano", 5)}
    ratio(measure(commands, repeats), *commands)


def earlier(repeats):
    with first_format() as old:
        for program in (old, LCRUN):
            once(program + solve("flexo-nano", 2)[1:])
        now = solve("flexo-nano", 5)
        commands = {FORMAT_1: old + now[1:], "this checkout": now}
        ratio(measure(commands, repeats), *commands)


def scaling(repeats):
    once(solve("flexo-nano", 2))
    commands = {"256²": solve("flexo-nano", 5), "512²": solve("flexo-nano", 6)}
    alone = commands["512², one rank"] = solve("flexo-nano", 6, ranks=1)
    # What two cores give when they have nothing to say to each other.
    both = '"$@" --out=a >/dev/null & "$@" --out=b >/dev/null && wait $!'
    commands["two of those at once"] = ["sh", "-c", both, "sh", *alone]
    medians = measure(commands, repeats)
    ratio(medians, "512²", "256²")
    ratio(medians, "512², one rank", "512²")
    ratio(medians, "two of those at once", "512², one rank")
    phases = medians["512²"][1]["seconds"]
    click.echo("  512²: " + ", ".join(f"{name} {value:.2f}" for name, value in phases.items()))


def ranks(_):
    """The peak memory of each rank, with fields, checkpoints and pictures."""
    for name, refinements, count in (
        ("flexo-nano", 6, 4),
        ("flexo-nano", 6, 16),
        ("capillary", 5, 4),
    ):
        once(solve(name, 1))
        found = once(script("peaks.py", name, refinements, ranks=count))[1]
        first, *others = (peak / 1e9 for peak in found["peaks"])
        click.echo(
            f"  {name} on {count} ranks: energy {found['free_energy']:.9g}; "
            f"rank 0 {first:.2f} GB, the others {min(others):.2f} to {max(others):.2f}: "
            f"{first / min(others):.2f} times"
        )


def largest(_):
    once(solve("flexo-nano", 2))
    counts(measure({"1024²": solve("flexo-nano", 7)}, 1)["1024²"][1])


def cube(_):
    once(solve("freedericksz", 1, settings=CUBE))
    counts(measure({"32³": solve("freedericksz", 3, settings=CUBE)}, 1)["32³"][1])


def adaptive(repeats):
    right = {"strips": -1.461806e-12, "grating-20": 1.256231e-9, "grating-32": 7.895684e-10}
    commands = {name: [*LCRUN, "solve", str(CASES / f"{name}.yaml"), "--json"] for name in right}
    commands["flexo-nano 256²"] = solve("flexo-nano", 5)
    for warm_up in commands.values():
        once(warm_up)
    medians = measure(commands, repeats)
    for name, energy in right.items():
        ratio(medians, name, "flexo-nano 256²")
        result = medians[name][1]
        errors = (
            error / abs(energy)
            for error in (result["free_energy"] - energy, result["energy_error"])
        )
        click.echo("    error {:.1e}, estimated as {:.1e}".format(*errors))


def economy(_):
    """Errors are distances from the last adapted grid's energy."""
    for name, accuracy in (("nano", 1e-7), ("flexo-nano", 3e-6)):
        finest = [f"accuracy={accuracy}"]
        even, adapted = once(solve(name, 6))[1], once(solve(name, settings=finest))[1]
        errors = [abs(v["free_energy"] - adapted["free_energy"]) for v in adapted["levels"]]
        wanted = abs(even["free_energy"] - adapted["free_energy"])
        first = next(i for i in range(len(errors)) if max(errors[i:]) <= wanted)
        level = adapted["levels"][first]
        click.echo(
            f"  {name}: 512² is {wanted:.1e} off (± {adapted['energy_error']:.0e}); "
            f"{level['label']} is {errors[first]:.1e} off, with "
            f"{level['unknowns'] / even['levels'][-1]['unknowns']:.1%} of the unknowns"
        )


def searches(repeats):
    volts, grid = "problem.boundaries.top.voltage", "--set=grid.refinements=5"
    commands = {
        "a slab's diagram": [*LCRUN, "follow", "supertwisted", f"--vary={volts}=2:4 V"],
        "31-point sweep": [*LCRUN, "sweep", "twisted-nematic-sweep"],
        "6 states, 256²": [*LCRUN, "states", "tilt-twist", grid, "--max=6", "--ranks=2"],
        "one solve, 256²": solve("tilt-twist", 5),
    }
    medians = measure(commands, repeats)
    ratio(medians, *list(commands)[:2])
    ratio(medians, *list(commands)[2:])


def bandwidth(_):
    found = once(script("cycle.py", 6))[1]
    rate = found["cycle_bytes"] / found["cycle_seconds"]
    click.echo(
        f"  memory bandwidth {found['bandwidth'] / 1e9:.1f} GB/s (y += a x, on two ranks)\n"
        f"  a cycle at 512² takes {found['cycle_seconds']:.3f} s and moves {rate / 1e9:.1f} GB/s: "
        f"{rate / found['bandwidth']:.0%} of that\n"
        f"  a product takes {found['product_seconds']:.3f} s; reading a stored matrix's values "
        f"would take {found['matrix_bytes'] / found['bandwidth']:.3f} s"
    )


def switching(repeats):
    for commands in (
        {
            "slab, on and off with flow": [*LCRUN, "evolve", "optical-bounce"],
            "31-point sweep": [*LCRUN, "sweep", "twisted-nematic-sweep"],
        },
        {
            "in-plane cycle": [*LCRUN, "evolve", "in-plane-cycle"],
            "in-plane solve": [*LCRUN, "solve", "in-plane-switching"],
        },
    ):
        ratio(measure(commands, repeats), *commands)


EASY = (baseline, earlier, scaling, ranks, largest, cube, bandwidth, adaptive, economy)
PARTS = {f.__name__: f for f in (*EASY, *hard.PARTS, *start.PARTS, searches, switching)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))
def main(parts, repeats):
    click.echo(f"{machine.processor()}, {os.cpu_count()} cores; medians of {repeats}")
    for name in parts or PARTS:
        click.echo(name)
        PARTS[name](repeats)


if __name__ == "__main__":
    main(prog_name="scripts/benchmark")
