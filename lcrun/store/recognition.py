"""Know a config's own run, although keys have been added or defaults have changed since.

A stored run keeps the defaults that it was made with. So a key that the user gave neither then
nor now takes the stored value, and only then are the two configs compared.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lcrun.config import Config, load_config
from lcrun.config.leaves import leaves, with_leaves
from lcrun.errors import InputError
from lcrun.store import contents


def _inherited(folder: Path, config: Config) -> dict[str, Any]:
    result, stored = contents.stored_result(folder), contents.stored_config(folder)
    if result is None or stored is None:
        return {}
    then, now, given = leaves(stored), leaves(config.to_dict()), {*result["given"], *config.given}
    # While a result is being added to, its `given` says nothing of the keys that have changed.
    return {
        key: value
        for key, value in leaves(result["config"]).items()
        if key not in given and then.get(key) == value != now.get(key, value)
    }


def as_stored(folder: Path, config: Config) -> Config:
    """`config` with the defaults of the run in `folder`, if it can then carry on there."""
    if not (values := _inherited(folder, config)):
        return config
    try:
        older = load_config(with_leaves(config.to_dict(), values), base=config.base)
    except InputError:
        return config
    if contents.obstacle(folder, older.to_dict()) or not contents.has_work(folder):
        return config
    return older.with_given(config.given)


def kept_defaults(asked: Config, used: Config) -> str | None:
    """What to tell the user if `as_stored` has changed anything."""
    now, then = leaves(asked.to_dict()), leaves(used.to_dict())
    if keys := [key for key, value in now.items() if then.get(key) != value]:
        return (
            f"This run keeps the defaults that it was made with ({', '.join(keys)}); "
            "--force solves it with today's."
        )
    return None


class Homes:
    """Finds the folder that holds a config's run, among many."""

    def __init__(self, folders: Iterable[Path]) -> None:
        configs = ((folder, contents.stored_config(folder)) for folder in folders)
        self._stored = {folder: leaves(config) for folder, config in configs if config}
        self._indices: dict[tuple[str, ...], dict[str, list[Path]]] = {}

    def find(self, config: Config) -> tuple[Path, Config] | None:
        """The folder, and the config as it is stored there. An exact match comes first."""
        keys, values = tuple(config.given), leaves(config.to_dict())
        if keys not in self._indices:
            self._indices[keys] = defaultdict(list)
            for folder, stored in self._stored.items():
                self._indices[keys][_spelled(stored, keys)].append(folder)
        alike = self._indices[keys].get(_spelled(values, keys), [])
        for folder in sorted(alike, key=lambda folder: self._stored[folder] != values):
            older = config if self._stored[folder] == values else as_stored(folder, config)
            if self._stored[folder] == leaves(older.to_dict()):
                return folder, older
        return None


def _spelled(values: dict[str, Any], keys: tuple[str, ...]) -> str:
    return json.dumps([values.get(key) for key in keys], sort_keys=True)
