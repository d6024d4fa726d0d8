"""From a config to its scaled problem. Nothing else scales a config's numbers."""

import math

from lcrun.config import Boundary, Config
from lcrun.config.boundary import Orientation
from lcrun.model.domain import Domain
from lcrun.model.energy import Coefficients
from lcrun.model.fields import DIRECTOR, POTENTIAL, Fields
from lcrun.model.problem import Problem, Scales
from lcrun.model.walls import Direction, Electrode, Wall

# Relative to the permittivity: far below the discretisation error, far above rounding.
GAUGE = 1e-8


def scaled_problem(config: Config, scales: Scales | None = None) -> Problem:
    """The config's problem, in its own scales or in those of another that it is to replace."""
    cell = config.cell
    normal = "xyz".index(cell.cell.normal)
    if scales is None:
        eps0 = cell.material.eps0 if cell.si else 1.0
        thickness, stiffness = config.lengths[config.axes.index(normal)], cell.material.K1
        scales = Scales(thickness, stiffness, math.sqrt(stiffness / eps0), cell.si)
    lengths = tuple(length / scales.length for length in config.lengths)
    domain = Domain(config.axes, lengths, config.periodic, normal, scales.length, config.mesh_info)
    walls = {name: _wall(keys, domain, scales) for name, keys in cell.boundaries.items()}
    pieces = config.mesh_info.pieces if config.mesh_info else [tuple(walls)]
    driven = {name for name, wall in walls.items() if wall.electrodes}
    return Problem(
        domain,
        _coefficients(config, scales, all(driven.intersection(piece) for piece in pieces)),
        walls,
        Fields((DIRECTOR, POTENTIAL) if cell.has_potential else (DIRECTOR,)),
        config.constraint,
        config.augmentation,
        _direction(cell.initial_guess),
        config.benchmark,
        scales,
    )


def _direction(keys: Orientation | None) -> Direction | None:
    return Direction(keys.tilt, keys.azimuth, keys.director) if keys and keys.has_axis else None


def _wall(keys: Boundary, domain: Domain, scales: Scales) -> Wall:
    def scaled(span: tuple[float, float] | None) -> tuple[float, float] | None:
        return span and (span[0] / scales.length, span[1] / scales.length)

    electrodes = [
        Electrode(e.voltage, tuple(scaled(getattr(e, "xyz"[axis])) for axis in domain.axes))
        for e in keys.electrodes
    ]
    if keys.voltage is not None:
        electrodes.append(Electrode(keys.voltage, (None,) * domain.dimension))
    if isinstance(keys.anchoring, str):
        strength = math.inf if keys.anchoring == "strong" else 0.0
    else:
        strength = keys.anchoring / scales.anchoring
    return Wall(_direction(keys), keys.degenerate_planar, strength, tuple(electrodes))


def _coefficients(config: Config, scales: Scales, grounded: bool) -> Coefficients:
    material = config.cell.material
    dielectric = material.eps0 * scales.potential**2 / scales.stiffness
    flexoelectric = scales.potential / scales.stiffness
    across = dielectric * (material.eps_perpendicular or 0.0)
    along = dielectric * (material.eps_parallel or 0.0)
    return Coefficients(
        K1=material.K1 / scales.stiffness,
        K2=material.K2 / scales.stiffness,
        K3=material.K3 / scales.stiffness,
        wavenumber=2 * math.pi * scales.length / material.pitch if material.pitch else 0.0,
        permittivity=across,
        anisotropy=along - across,
        e_splay=flexoelectric * material.e_splay,
        e_bend=flexoelectric * material.e_bend,
        gauge=0.0 if grounded else GAUGE * across,
        penalty_weight=config.penalty_weight or 0.0,
    )
