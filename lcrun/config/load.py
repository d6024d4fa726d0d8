"""Reading a config from a file, a bundled name or a dict."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcrun.config.overrides import apply_overrides
from lcrun.config.resolve import resolve
from lcrun.config.schema import Config
from lcrun.config.sources import read_file
from lcrun.config.sweeps.products import read_products
from lcrun.reading.document import Document, from_python
from lcrun.reading.mistakes import Mistake

Source = str | Path | Mapping[str, Any] | Config


def load_config(source: Source, overrides: Sequence[str] = (), base: Path | None = None) -> Config:
    """The resolved config, after the overrides, each KEY=VALUE. A sweep in it is not applied.

    Relative paths count from ``base``: by default the file's folder, or for a dict the working
    folder. Raises InputError, with every mistake that was found.
    """
    if isinstance(source, Config) and not overrides and base is None:
        return source
    document = read_document(source, overrides, base)
    products, mistakes = read_products(document)
    if document.get("problem") is None and any(("problem",) in keys for keys in products):
        text = "Only the sweep gives it. Use lcrun sweep, or choose one: --set problem=NAME."
        mistakes.append(Mistake(("problem",), text, spoils_value=True))
    return resolve(replace(document, mistakes=(*document.mistakes, *mistakes)))


def load_static(source: Source, overrides: Sequence[str] = ()) -> Config:
    """`load_config` for a study of equilibria, which ignores `time`."""
    is_ready = isinstance(source, Config) and source.time is None and not overrides
    return load_config(source, () if is_ready else (*overrides, "time=null"))


def load_timed(source: Source, overrides: Sequence[str] = ()) -> Config:
    """`load_config` for a config that must have `time`."""
    config = load_config(source, overrides)
    if config.time is None:
        text = "evolve needs this key. Add, for example, time: {until: 50 ms, changes: [...]}."
        raise read_document(source, overrides).error([Mistake(("time",), text)])
    return config


def read_document(source: Source, overrides: Sequence[str], base: Path | None = None) -> Document:
    """The keys and values of any source, after the overrides."""
    if isinstance(source, Config):
        document = Document(source.to_dict(), base=source.base)
    elif isinstance(source, Mapping):
        document = from_python(source)
    else:
        document = read_file(source)
    if base is not None:
        document = replace(document, base=Path(base).absolute())
    return apply_overrides(document, overrides)
