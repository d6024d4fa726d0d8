"""Time commands in turn, as whole processes."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import click

from lcrun.launch import mpi

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
FORMAT_1 = "324119b"
LCRUN = [str(HERE.parent / "lcrun")]
CASES = ROOT / "tests" / "fixtures" / "cases"
CUBE = ["problem.cell.width=1", "problem.cell.depth=1", "grid.coarse=4"]
CUBE += ["problem.boundaries.bottom.azimuth=0.5*sin(2*pi*x)*sin(2*pi*y)"]
CUBE += ["problem.boundaries.bottom.tilt=0.1"]


def solve(name, refinements=None, ranks=2, settings=()):
    settings = [*settings, *([] if refinements is None else [f"grid.refinements={refinements}"])]
    return [*LCRUN, "solve", name, f"--ranks={ranks}", "--json", *(f"--set={s}" for s in settings)]


def script(name, *arguments, ranks=2):
    launcher = [mpi.find_mpiexec(), "-n", str(ranks)]
    return [*launcher, sys.executable, str(HERE / name), *map(str, arguments)]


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


@contextmanager
def first_format():
    """The command that starts the commit FORMAT_1, which git must have."""
    with tempfile.TemporaryDirectory() as folder:
        once(["sh", "-c", f'git -C "$0" archive {FORMAT_1} | tar -x -C "$1"', str(ROOT), folder])
        later = ("GLIBC_TUNABLES", "UCX_MEM_EVENTS")  # It starts its ranks as it did then.
        unset = [f"--unset={name}" for name in (*later, "PYTHONDONTWRITEBYTECODE")]
        yield ["env", *unset, f"PYTHONPATH={folder}", sys.executable, "-P", "-m", "lcrun"]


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


def counts(result):
    for level in result["levels"]:
        cycles = level["linear_iterations"]
        click.echo(
            f"    {level['label']}: {len(cycles)} steps of {min(cycles)} to {max(cycles)} cycles"
        )
