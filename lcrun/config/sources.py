"""Finding a config, by path or by the name of a bundled one, and reading it."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from lcrun.reading import limits
from lcrun.reading.decoding import decode
from lcrun.reading.document import Document
from lcrun.reading.mistakes import ConfigError, Mistake, Place, choices, fold, refuse, shorten, show
from lcrun.reading.yaml_reader import read_yaml

_PACKAGE = Path(__file__).resolve().parents[1]
_START = "Write key: value on each line, such as problem: twist."


def bundled_names() -> list[str]:
    """The names of the configs that come with lcrun."""
    return list(_bundled())


def _bundled() -> dict[str, Path]:
    in_wheel = _PACKAGE / "bundled"
    root = in_wheel if in_wheel.is_dir() else _PACKAGE.parent / "configs"
    files = sorted(root.rglob("*.yaml"), key=lambda file: (len(file.parts), file))
    return {file.relative_to(root).with_suffix("").as_posix(): file for file in files}


def find_config(source: str | Path) -> Path:
    """The file that a path or a bundled name means. A file of that name comes first."""
    given = os.fspath(source)
    path = Path(os.path.expanduser(given))
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    bundled = _bundled()
    by_name = {fold(name): file for name, file in bundled.items()}
    for name in (given, f"examples/{given}"):
        if file := by_name.get(fold(name)):
            return file
    place = Place(shorten(given, 200))
    if given and os.path.isdir(path):
        raise refuse("This is a folder. Give a YAML file, or a bundled config's name.", place)
    for suffix in (".yaml", ".yml", ".json", ".txt"):
        if os.path.isfile(given + suffix):
            raise refuse(f"No such file. Did you mean {given}{suffix}?", place)
    offer = choices(path.stem, bundled, "bundled configs")
    raise refuse(f"No such file or bundled config. {offer}", place)


def read_file(source: str | Path) -> Document:
    """The document in a config file."""
    path = find_config(source)
    name = os.fspath(source)
    place = Place(name)
    try:
        content = _first_bytes(path) if path.is_file() else _from_pipe(path)
    except OSError as error:
        raise refuse(f"The file cannot be read: {error.strerror}.", place) from None
    if len(content) > limits.FILE_BYTES:
        raise refuse(f"The file is too large; the limit is {limits.FILE_BYTES >> 10} KiB.", place)
    document = read_yaml(decode(content, name), name)
    if document.tree is None:
        raise refuse(f"The file is empty. {_START}", place)
    if not isinstance(document.tree, dict):
        text = f"Expected keys, not {show(document.tree)}. {_START} A space follows the colon."
        raise ConfigError([*document.mistakes, Mistake((), text, Place(name, 1))])
    tree = {key: value for key, value in document.tree.items() if key != "$schema"}
    # A pipe has no folder of its own.
    return replace(
        document, tree=tree, base=path.absolute().parent if path.is_file() else Path.cwd()
    )


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(limits.FILE_BYTES + 1)


_from_pipe = cache(_first_bytes)  # a pipe can be read only once
