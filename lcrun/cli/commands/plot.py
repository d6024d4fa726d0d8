"""`lcrun plot`."""

import errno
import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lcrun.cli.commands import options
from lcrun.cli.text import say
from lcrun.errors import InputError
from lcrun.output import FILES
from lcrun.output.pictures.choices import FIELDS, PICTURES

if TYPE_CHECKING:
    from lcrun.output.setting import Setting
    from lcrun.output.snapshot import Snapshot

FORMATS = ("png", "svg", "pdf")
OTHER_FORMATS = ("jpg", "jpeg", "eps", "ps", "tif", "tiff", "gif", "webp")
PLOTS = "plots"
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@click.command()
@click.argument("run", type=options.FOLDER)
@click.option(
    "--format",
    "kind",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The kind of file. [default: png]",
)
@click.option(
    "--out",
    type=click.Path(readable=False, path_type=Path),
    help=f"A folder, or a file such as figure.pdf for one picture. [default: RUN/{PLOTS}]",
)
@click.option(
    "--picture",
    "names",
    type=click.Choice(PICTURES),
    multiple=True,
    help="Draw only this one. May be repeated. [default: all, or director for a file]",
)
@click.option(
    "--field",
    type=click.Choice(FIELDS, case_sensitive=False),
    help="The colours behind the rods. [default: potential, or else energy-density]",
)
@click.option(
    "--slice",
    "slices",
    multiple=True,
    metavar="AXIS=PLACE",
    help="A section of a 3D cell, such as y=2um; the profile moves with it. May be repeated.",
)
@click.option(
    "--zoom",
    multiple=True,
    metavar="AXIS=FROM:TO",
    help="Show only this range, such as x=0um:4um. May be repeated.",
)
@click.option("--grid", is_flag=True, help="Show the grid's lines or the mesh's edges.")
@click.option(
    "--width", default="170mm", show_default=True, metavar="LENGTH", help="In mm, cm or in."
)
@click.option(
    "--dpi",
    type=click.IntRange(50, 1200),
    default=300,
    show_default=True,
    metavar="N",
    help="Of a PNG, and of the colours in an SVG or a PDF.",
)
def plot(
    run: Path,
    kind: str | None,
    out: Path | None,
    names: tuple[str, ...],
    field: str | None,
    slices: tuple[str, ...],
    zoom: tuple[str, ...],
    grid: bool,
    width: str,
    dpi: int,
) -> None:
    """Redraw a finished run's pictures at print size.

    Needs only the run folder RUN, whose own files it leaves as they are.
    """
    from lcrun.base.atomic import atomic_write
    from lcrun.output.pictures import request
    from lcrun.output.pictures.album import sheets
    from lcrun.output.pictures.render import render
    from lcrun.store.lock import unwritable

    out = out or run / PLOTS
    kind, paths = _destinations(out, kind, names)
    snapshot, setting = _solution(run)
    choices = request.choose(snapshot, setting, field, slices, zoom, grid, width, dpi)
    view = setting.view(snapshot) if "microscope" in paths else None
    drawn = dict(sheets(snapshot, setting, view, choices, paths))
    if "microscope" in names and "microscope" not in drawn:
        raise InputError(
            "--picture microscope: the run has none. It needs optics, and white light if it is 1D."
        )
    for sheet in drawn.values():
        request.require_printable(sheet, dpi)
    for name, sheet in drawn.items():
        try:
            with atomic_write(paths[name]) as file:
                render(sheet, file, kind, dpi)
        except OSError as error:
            if error.errno in NO_ROOM:
                raise
            raise unwritable(paths[name].parent, error) from None
        say(f"Wrote {paths[name]}")


def _destinations(
    out: Path, kind: str | None, names: tuple[str, ...]
) -> tuple[str, dict[str, Path]]:
    """The format, and the file for each picture."""
    from lcrun.store.records import CONFIG, RESULT

    suffix = "" if os.path.isdir(out) else out.suffix[1:].lower()
    if suffix in OTHER_FORMATS:
        raise InputError(f"--out {out}: the formats are {', '.join(FORMATS)}.")
    if suffix not in FORMATS:
        kind = kind or "png"
        paths = {name: out / f"{name}.{kind}" for name in names or PICTURES}
    elif kind not in (None, suffix):
        raise InputError(f"--out {out} is not a {kind} file. Leave out --format.")
    elif len(set(names)) > 1:
        raise InputError(f"--out {out} holds one picture. Give a folder, or one --picture.")
    else:
        kind, paths = suffix, {names[0] if names else "director": out}
    for path in paths.values():
        folder = Path(os.path.realpath(path.parent))
        if path.name in FILES and any(os.path.exists(folder / name) for name in (RESULT, CONFIG)):
            raise InputError(f"--out: {path} is a run's own file. Choose another folder or name.")
    return kind, paths


def _solution(run: Path) -> tuple["Snapshot", "Setting"]:
    from lcrun.output.setting import Setting
    from lcrun.output.stored import Nodes, stored_snapshot
    from lcrun.store.checkpoints import Checkpoints
    from lcrun.store.records import RESULT, DamagedRun, find_runs, read_result

    if not os.path.isdir(run):
        raise InputError(f"{run}: there is no such folder. Give the folder of a finished run.")
    if not os.path.exists(run / RESULT) and (within := set(find_runs(run)) - {run}):
        raise InputError(f"{run} is not a run, but holds some. Give one, such as {min(within)}")
    try:
        result = read_result(run)
    except DamagedRun as error:
        raise InputError(f"{run} is not a readable run: {error}.") from None
    if result["status"] != "converged":
        raise InputError(
            f"{run} has no solution to draw: its status is {result['status']}. "
            "Draw it when `lcrun solve` has converged."
        )
    try:
        setting = Setting.of(result["config"])
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(f"{run}: the config in its {RESULT} is damaged.") from None

    def checkpoint() -> Nodes | None:
        finest = Checkpoints(run).finest()
        return finest.parts[0] if finest else None

    return stored_snapshot(run, result.get("files") or (), checkpoint, setting), setting
