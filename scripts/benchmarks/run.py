"""Time lcrun and its yardsticks in turn, as whole processes with cached kernels.

Run it through scripts/benchmark, with nothing else running.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click
from switching import pairs

from lcrun.base import machine
from lcrun.launch import mpi

HERE = Path(__file__).parent
LCRUN = [str(HERE.parent / "lcrun")]
CASES = HERE.parent.parent / "tests" / "fixtures" / "cases"
IMPORT = [sys.executable, "-c", "import firedrake"]
CUBE = ["problem.cell.width=1", "problem.cell.depth=1", "grid.coarse=4"]
CUBE += ["problem.boundaries.bottom.azimuth=0.5*sin(2*pi*x)*sin(2*pi*y)"]
CUBE += ["problem.boundaries.bottom.tilt=0.1"]


def solve(name, refinements=None, ranks=2, settings=()):
    settings = [*settings, *([] if refinements is None else [f"grid.refinements={refinements}"])]
    return [*LCRUN, "solve", name, f"--ranks={ranks}", "--json", *(f"--set={s}" for s in settings)]


def script(name, refinements):
    return ["mpiexec", "-n", "2", sys.executable, str(HERE / name), str(refinements)]


def once(command):
    """The wall time, and the JSON that the command printed, if any."""
    # The yardsticks get the same MPI and memory settings as lcrun gives its own workers.
    environment = mpi.ONE_MACHINE | mpi.HUGE_PAGES | dict(os.environ) | mpi.ONE_THREAD
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - start
    if done.returncode:
        raise click.ClickException(f"{' '.join(command)} failed:\n{done.stderr}")
    return seconds, json.loads(done.stdout) if done.stdout.startswith("{") else {}


def measure(commands, repeats):
    """Run the commands in turn, `repeats` times over. Returns each one's median time and output."""
    rounds = [{name: once(command) for name, command in commands.items()} for _ in range(repeats)]
    medians = {}
    for name in commands:
        times, output = sorted(r[name][0] for r in rounds), rounds[-1][name][1]
        medians[name] = statistics.median(times), output
        line = f"  {name:<28}{medians[name][0]:8.2f} s  ({times[0]:.2f} to {times[-1]:.2f})"
        if "peak_memory" in output:
            line += f"  {output['peak_memory'] / 1e9:5.2f} GB  energy {output['free_energy']:.9g}"
        click.echo(line)
    return medians


def ratio(medians, first, second):
    click.echo(f"  {first} / {second} = {medians[first][0] / medians[second][0]:.2f}")


def baseline(repeats):
    for warm_up in (script("baseline.py", 1), solve("flexo-nano", 2)):
        once(warm_up)
    commands = {"baseline 256²": script("baseline.py", 5), "lcrun 256²": solve("flexo-nano", 5)}
    ratio(measure(commands, repeats), *commands)


def scaling(repeats):
    once(solve("flexo-nano", 2))
    commands = {"256²": solve("flexo-nano", 5), "512²": solve("flexo-nano", 6)}
    medians = measure(commands | {"512², one rank": solve("flexo-nano", 6, ranks=1)}, repeats)
    ratio(medians, "512²", "256²")
    ratio(medians, "512², one rank", "512²")
    phases = medians["512²"][1]["seconds"]
    click.echo("  512²: " + ", ".join(f"{name} {value:.2f}" for name, value in phases.items()))


def counts(result):
    for level in result["levels"]:
        click.echo(f"    {level['label']}: cycles {level['linear_iterations']}")


def largest(_):
    once(solve("flexo-nano", 2))
    counts(measure({"1024²": solve("flexo-nano", 7)}, 1)["1024²"][1])


def cube(_):
    once(solve("freedericksz", 1, settings=CUBE))
    counts(measure({"32³": solve("freedericksz", 3, settings=CUBE)}, 1)["32³"][1])


def penalty(repeats):
    settings = ["constraint=penalty", "penalty_weight=1e5"]
    once(solve("nano", 2, settings=settings))
    commands = {
        name: solve("nano", 5, settings=[*settings, f"linear_solver={name}"])
        for name in ("mumps", "multigrid")
    }
    ratio(measure(commands, repeats), *commands)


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


def stretched(_):
    """Cycles on 128² cells of several shapes."""
    plate = "{tilt: 0.5*cos(2*pi*x/width), azimuth: 0.6*sin(2*pi*x/width)}"
    settings = [f"problem.boundaries={{bottom: {plate}, top: {{tilt: 0.1}}}}", "grid.coarse=8"]
    for width in (1, 4, 16, 64):
        result = once(solve("freedericksz", 4, 1, [*settings, f"problem.cell.width={width}"]))[1]
        click.echo(f"  {width}:1: cycles {result['levels'][-1]['linear_iterations']}")


def layers(repeats):
    """An alignment layer of 50 nm on each plate, and 50 um of glass behind it."""
    strips = "[{x: [4.5 um, 7.5 um], voltage: -2.5 V}, {x: [16.5 um, 19.5 um], voltage: 2.5 V}]"
    thin, glass = "thickness: 50 nm, eps: 3.5", "{thickness: 50 um, eps: 5}"
    plates = {"bottom": f"{{{thin}, electrodes: {strips}}}", "top": f"{{{thin}}}"}
    settings = [
        f"problem.boundaries.{name}.layers=[{own}, {glass}]" for name, own in plates.items()
    ]
    settings.append("problem.boundaries.bottom.electrodes=null")
    commands = {
        "with layers": solve("in-plane-switching", ranks=1, settings=settings),
        "without": solve("in-plane-switching", ranks=1),
    }
    for warm_up in commands.values():
        once(warm_up)
    ratio(measure(commands, repeats), *commands)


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
    for commands in pairs(LCRUN):
        ratio(measure(commands, repeats), *commands)


PARTS = {f.__name__: f for f in (baseline, scaling, largest, cube, penalty, small, bandwidth)}
PARTS |= {f.__name__: f for f in (adaptive, economy, stretched, layers, searches, switching)}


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
