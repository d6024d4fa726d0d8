"""The cell after each of a config's changes."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from lcrun.config.checks.time import check_time, discontinuity, unchangeable
from lcrun.config.overrides import assign, split_key
from lcrun.config.schema import Config
from lcrun.config.time import Change
from lcrun.reading.document import Document
from lcrun.reading.mistakes import ConfigError, Key, Mistake, dotted

Resolver = Callable[[Document], Config]


def with_changes(config: Config, document: Document, resolve: Resolver) -> Config:
    """A config with `time`, checked, and with the new values resolved as their keys are."""
    assert config.time is not None
    if mistakes := list(check_time(config)):
        raise document.error(mistakes)
    changes = tuple(change for change, _ in each_change(config, document, resolve))
    return config.model_copy(update={"time": config.time.model_copy(update={"changes": changes})})


def each_change(
    config: Config, document: Document, resolve: Resolver
) -> Iterator[tuple[Change, Config]]:
    """Each change, resolved, and the config without `time` that holds from then on."""
    assert config.time is not None
    edited = replace(document, tree={**document.tree, "time": None})
    for index, change in enumerate(config.time.changes):
        home: Key = ("time", "changes", index, "set")
        keys = {name: split_key(name, document.place((*home, name))) for name in change.set}
        faults = {name: unchangeable(dotted(keys[name]), new) for name, new in change.set.items()}
        if any(faults.values()):
            raise document.error(Mistake((*home, n), text) for n, text in faults.items() if text)
        culprit: Key = (*home, *keys) if len(keys) == 1 else home
        try:
            for name, new in change.set.items():
                edited = assign(edited, keys[name], new, None)
            after = resolve(edited)
        except ConfigError as error:
            named = {dotted(key): (*home, name) for name, key in keys.items()}
            raise document.error(
                Mistake(named[at], m.text)
                if (at := dotted(m.key)) in named
                else Mistake(culprit, f"{at}: {m.text}")
                for m in error.mistakes
            ) from None
        if text := discontinuity(config.cell, after.cell):
            raise document.error([Mistake(culprit, text)])
        resolved = Document(after.to_dict())
        values = {dotted(key): resolved.get(*key) for key in keys.values()}
        if None in values.values():
            raise document.error([Mistake(culprit, "The cell has no use for this value.")])
        yield change.model_copy(update={"set": values}), after
