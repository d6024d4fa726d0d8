"""From a config to its scaled problem. Nothing else scales a config's numbers."""

import math
from dataclasses import replace

from lcrun.config import Boundary, Config
from lcrun.config.boundary import Charged, Orientation
from lcrun.config.cell import Cell, Dielectric, faces
from lcrun.config.materials import VACUUM_PERMEABILITY
from lcrun.model.domain import Domain, Layer
from lcrun.model.energy import Coefficients
from lcrun.model.fields import DIRECTOR, POTENTIAL, Fields
from lcrun.model.normals import Normal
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
    domain = _with_dielectrics(domain, cell, scales)
    walls = {name: _wall(name, keys, domain, scales) for name, keys in cell.boundaries.items()}
    outer = faces(cell.boundaries)
    walls |= {n: Wall(electrodes=_electrodes(outer[n], domain)) for n, *_ in domain.layers}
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
    return Direction(keys.tilt, keys.azimuth, keys.components) if keys and keys.has_axis else None


def _vacuum(cell: Cell, scales: Scales) -> float:
    return cell.material.eps0 * scales.potential**2 / scales.stiffness


def _with_dielectrics(domain: Domain, cell: Cell, scales: Scales) -> Domain:
    """Without a potential, a box's layers are only for the light."""
    layers, vacuum = [], _vacuum(cell, scales)
    for name, inner, outward in (("bottom", 0.0, -1), ("top", domain.lengths[-1], 1)):
        is_solved = name in cell.boundaries and cell.has_potential
        for index, layer in enumerate(cell.boundaries[name].layers if is_solved else ()):
            outer = inner + outward * layer.thickness / scales.length
            layers.append(Layer(f"{name}.layers.{index}", inner, outer, vacuum * layer.eps))
            inner = outer
    regions = [
        (number, vacuum * filling.eps)
        for name, filling in cell.regions.items()
        if isinstance(filling, Dielectric) and domain.mesh
        for number in domain.mesh.regions[name]
    ]
    return replace(domain, layers=tuple(layers), regions=tuple(regions))


def _electrodes(keys: Charged, domain: Domain) -> tuple[Electrode, ...]:
    def scaled(span: tuple[float, float] | None) -> tuple[float, float] | None:
        return span and (span[0] / domain.length, span[1] / domain.length)

    if keys.voltage is not None:
        return (Electrode(keys.voltage, (None,) * domain.dimension),)
    return tuple(
        Electrode(e.voltage, tuple(scaled(getattr(e, "xyz"[axis])) for axis in domain.axes))
        for e in keys.electrodes
    )


def _wall(name: str, keys: Boundary, domain: Domain, scales: Scales) -> Wall:
    polar, azimuthal = (strength / scales.anchoring for strength in keys.strengths)
    easy, normal = _direction(keys), None
    if domain.mesh and (keys.is_normal or keys.degenerate_planar):
        normal = Normal.of(domain, name)
    if keys.is_normal:
        axis = None if domain.mesh else domain.axes[domain.sides[name][0]]
        x, y, z = (float(k == axis) for k in range(3))
        easy, normal = normal or Direction(director=(x, y, z)), None
    both = None if polar == azimuthal else (polar, azimuthal)
    electrodes = _electrodes(keys, domain)
    return Wall(easy, keys.degenerate_planar, min(polar, azimuthal), electrodes, both, normal)


def _coefficients(config: Config, scales: Scales, grounded: bool) -> Coefficients:
    material = config.cell.material
    dielectric, cell = _vacuum(config.cell, scales), config.cell
    magnetic = scales.length**2 / scales.stiffness / (VACUUM_PERMEABILITY if cell.si else 1.0)
    Bx, By, Bz = cell.magnetic_field or (0.0, 0.0, 0.0)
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
        K24=material.K24 / scales.stiffness,
        susceptibility=magnetic * (material.delta_chi or 0.0) * bool(cell.magnetic_field),
        Bx=Bx,
        By=By,
        Bz=Bz,
    )
