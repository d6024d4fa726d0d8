"""The files that a cell refers to: its mesh, and the run that serves as its first guess."""

import os
from collections.abc import Mapping
from pathlib import Path

from lcrun.config.cell import Cell
from lcrun.config.geometry import Geometry
from lcrun.config.schema import Config
from lcrun.reading.document import Document
from lcrun.reading.mistakes import Key, refuse

MESH: Key = ("problem", "cell", "mesh")
RUN: Key = ("problem", "initial_guess", "run")


def open_mesh(geometry: Geometry, document: Document) -> Geometry:
    """The geometry, knowing what its mesh holds if it has one. Raises ConfigError."""
    if geometry.mesh is None:
        return geometry
    from lcrun.config.mesh import inspect_mesh  # it needs NumPy, which a box does not

    path = _find(geometry.mesh, MESH, document)
    boundaries = document.get("problem", "boundaries")
    named = frozenset(boundaries if isinstance(boundaries, Mapping) else ())
    try:
        info = inspect_mesh(path, geometry.unit or 1.0, named)
    except OSError as error:
        text = f"Cannot read {path}: {error.strerror}. Paths count from the config's folder."
        raise refuse(text, None, MESH) from None
    except ValueError as error:
        raise refuse(f"{geometry.mesh}: {error}", None, MESH) from None
    if geometry.mesh_sha256 not in (None, info.sha256):
        text = f"{geometry.mesh} has changed since this was written. Remove this key to use it."
        raise refuse(text, None, (*MESH[:-1], "mesh_sha256"))
    return geometry.with_mesh(info)


def find_run(run: str, document: Document) -> Path:
    """The run folder to start from. Raises ConfigError."""
    folder = _find(run, RUN, document)
    if not os.path.isdir(folder / "checkpoints"):
        fault = "has no checkpoints" if os.path.isdir(folder) else "is not a folder"
        text = f"{folder} {fault}. Give the folder of a run made with output.checkpoints on."
        raise refuse(text, None, RUN)
    return folder


def with_relative_paths(config: Config, document: Document) -> Config:
    """The config with a base folder and paths relative to it, since results hold no others."""
    cell = config.problem
    if not isinstance(cell, Cell):
        return config.with_base(document.base)
    written = {MESH: cell.cell.mesh, RUN: cell.initial_guess.run if cell.initial_guess else None}
    paths = {key: _find(text, key, document) for key, text in written.items() if text}
    base = Path(os.path.abspath(document.base))
    if not all(path.is_relative_to(base) for path in paths.values()):
        base = Path(os.path.commonpath([path.parent for path in paths.values()]))
    names = {key: path.relative_to(base).as_posix() for key, path in paths.items()}
    if MESH in names:
        cell = cell.model_copy(update={"cell": cell.cell.model_copy(update={"mesh": names[MESH]})})
    if cell.initial_guess and RUN in names:
        guess = cell.initial_guess.model_copy(update={"run": names[RUN]})
        cell = cell.model_copy(update={"initial_guess": guess})
    return config.model_copy(update={"problem": cell}).with_base(base)


def _find(text: str, key: Key, document: Document) -> Path:
    """A path counts from the config's folder; from the working folder first, in an option."""
    path = os.path.expanduser(text.replace("\\", "/"))
    place = document.place(key)
    if not (place and place.source.startswith("--") and os.path.exists(path)):
        path = os.path.join(document.base, path)
    return Path(os.path.abspath(path))
