"""Configs: from YAML as people type it to frozen, validated objects. No Firedrake here."""

from lcrun.config.benchmarks import BENCHMARKS
from lcrun.config.boundary import Boundary, Electrode, Guess
from lcrun.config.cell import Cell
from lcrun.config.geometry import Geometry, MeshInfo
from lcrun.config.load import load_config
from lcrun.config.materials import Material
from lcrun.config.schema import Config, Optics, Probe
from lcrun.config.sources import bundled_names
from lcrun.config.sweeps.expansion import describes_sweep, load_sweep
from lcrun.config.sweeps.points import Point
from lcrun.reading.formula import Formula, Value

__all__ = [
    "BENCHMARKS",
    "Boundary",
    "Cell",
    "Config",
    "Electrode",
    "Formula",
    "Geometry",
    "Guess",
    "Material",
    "MeshInfo",
    "Optics",
    "Point",
    "Probe",
    "Value",
    "bundled_names",
    "describes_sweep",
    "load_config",
    "load_sweep",
]
