"""`lcrun sweep`."""

from pathlib import Path

import click

from lcrun.cli.commands import options
from lcrun.errors import InputError

SLURM_MINUTES = 60


@click.command()
@options.source
@click.option("--weights", metavar="W1,W2,...", help="The penalty weights to compare.")
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=V1,V2,...",
    help="The values of one key, as a list or a range. Several give their product.",
)
@options.overrides
@click.option(
    "--out", type=options.FOLDER, metavar="DIR", help="The sweep's folder. [default: under runs/]"
)
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="The most points to run at once. [default: what cores and memory allow]",
)
@options.ranks
@click.option("--dry-run", is_flag=True, help="List the points, and write nothing.")
@click.option("--force", is_flag=True, help="Solve every point afresh.")
@options.ignore_memory
@click.option("--slurm", is_flag=True, help="Run the points as a Slurm job array.")
@click.option(
    "--slurm-minutes",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"The time limit of each point. [default: {SLURM_MINUTES}]",
)
@click.option(
    "--slurm-gb",
    type=click.FloatRange(min=0, max=1e6, min_open=True),
    metavar="GB",
    help="The memory of each point. [default: from the estimate]",
)
@click.option(
    "--sbatch",
    multiple=True,
    metavar="NAME=VALUE",
    help="Any other option for sbatch, such as partition=short. May be repeated.",
)
@click.option("--detach", is_flag=True, help="Submit to Slurm and return, without waiting.")
@click.pass_context
def sweep(
    context: click.Context,
    source: str,
    weights: str | None,
    vary: tuple[str, ...],
    overrides: tuple[str, ...],
    out: Path | None,
    jobs: int | None,
    ranks: int | None,
    dry_run: bool,
    force: bool,
    ignore_memory: bool,
    slurm: bool,
    slurm_minutes: int | None,
    slurm_gb: float | None,
    sbatch: tuple[str, ...],
    detach: bool,
) -> None:
    """Solve a config over a range of values.

    The points come from --weights and --vary, or from the config's own `sweep`. A benchmark with
    neither compares the Lagrange multiplier with penalty weights from 1e1 to 1e9. Given again,
    the command solves only the points that are not finished.
    """
    from lcrun.cli import many_runs
    from lcrun.config import load_sweep
    from lcrun.launch.mpi import launched_ranks
    from lcrun.store.naming import default_sweep_folder

    if (launched_ranks() or 1) > 1:
        raise InputError("a sweep starts its own ranks: use --ranks, and not mpiexec or srun.")
    if not slurm and (slurm_minutes or slurm_gb or sbatch or detach):
        raise InputError("--slurm-minutes, --slurm-gb, --sbatch and --detach need --slurm.")
    points = load_sweep(source, overrides, vary, weights)
    root = out or default_sweep_folder(source)
    request = many_runs.Request(Path(source).stem, points, root, jobs, ranks, force, ignore_memory)
    if dry_run:
        many_runs.list_points(request, slurm)
    elif slurm:
        from lcrun.launch.slurm import Resources

        pairs = (option.lstrip("-").partition("=") for option in sbatch)
        extra = {name: value if equals else True for name, equals, value in pairs}
        resources = Resources(slurm_minutes or SLURM_MINUTES, slurm_gb, jobs, extra)
        context.exit(many_runs.run_on_slurm(request, resources, detach))
    else:
        context.exit(many_runs.run_locally(request))
