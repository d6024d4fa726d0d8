"""Equilibria of nematic liquid crystals. The names here are the whole public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lcrun.base import environment as _environment
from lcrun.errors import InputError
from lcrun.version import __version__

if TYPE_CHECKING:
    from lcrun.api import evolve, follow, solve, states
    from lcrun.config import load_config

__all__ = ["InputError", "__version__", "evolve", "follow", "load_config", "solve", "states"]

# Now, for a script that imports Firedrake itself before its first solve.
_environment.prepare()

# Imported on first use, so that `lcrun --help` stays quick.
_HOMES = {"load_config": "lcrun.config", "solve": "lcrun.api"}
_HOMES |= dict.fromkeys(["evolve", "states", "follow"], "lcrun.api")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lcrun' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
