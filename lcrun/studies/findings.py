"""What is measured on the last grid, and the doubts that go with it."""

from typing import Any

from lcrun.analysis import accuracy, charges, measures, stability
from lcrun.config import Config
from lcrun.config.cell import faces
from lcrun.config.mesh import region_warnings
from lcrun.fem.iterate import Iterate
from lcrun.solvers.newton import PLAIN, scheme_of
from lcrun.store.result import Result
from lcrun.studies.ascent import Ascent


def measure(result: Result, config: Config, ascent: Ascent) -> None:
    iterate, found, steps = ascent.iterate, ascent.equilibrium, ascent.adaptation.steps
    assert iterate is not None
    levels, grid, problem = found.levels, iterate.system.grid, iterate.system.problem
    energies, scale = [level["free_energy"] for level in levels], problem.energy_scale
    least, most, mean = measures.deviations(iterate)
    work = sum(level["matrices"] * level["nonzeros"] for level in levels)
    result["free_energy"] = energies[-1]
    result["energy_parts"] = {name: part * scale for name, part in iterate.parts.items()}
    result["energy_error"] = steps[-1].error * scale if steps else accuracy.energy_error(energies)
    result["capacitance"] = charges.capacitance(held := charges.charges(iterate))
    result["charges"] = [charge_record(config, charge) for charge in held]
    result["l2_error"] = measures.l2_error(iterate)
    result["min_deviation"], result["max_deviation"] = least.value, most.value
    result["work_units"] = work / levels[-1]["nonzeros"]
    result["residual_norm"] = levels[-1]["residual_norm"]

    warnings = result["warnings"]
    if mesh := problem.domain.mesh:
        warnings += [*region_warnings(mesh, config.cell.regions), *mesh.warnings]
    warnings += accuracy.length_warnings(
        problem, max(least, most, key=lambda e: abs(e.value)), mean
    )
    warnings += [
        f"The electrodes on {first} and {second} touch at different voltages, so the energy and "
        "the charges have no limit as the grid is refined. Leave a gap between them."
        for first, second in iterate.system.conditions.short_circuits()[:1]
    ]
    if ascent.adaptation.shortfall:
        warnings.append(ascent.adaptation.shortfall)
    elif not config.accuracy:
        warnings += _even_grid_warnings(iterate, energies)
    if scheme_of(problem) is not PLAIN and iterate.residual_norm > config.tolerance:
        warnings.append(
            "This method stops when the energy changes little, which need not be near an "
            f"equilibrium: the residual is {iterate.residual_norm:.1e}. Check the result with "
            "constraint=lagrange."
        )
    if config.stability.check:
        result["stable"], doubts = stability.verdict(
            found.evidence, grid.label, problem.has_free_wall
        )
        warnings += doubts
    if found.evidence:
        record: Any = found.evidence[-1]._asdict() | {"escapes": found.escapes}
        result["stability"] = record


def charge_record(config: Config, found: charges.Charge) -> dict[str, Any]:
    is_part = faces(config.cell.boundaries)[found.wall].electrodes
    return {
        "electrode": f"{found.wall}.electrodes.{found.number}" if is_part else found.wall,
        "voltage": getattr(found.voltage, "text", found.voltage),
        "charge": found.charge,
    }


def _even_grid_warnings(iterate: Iterate, energies: list[float]) -> list[str]:
    system, grid, problem = iterate.system, iterate.system.grid, iterate.system.problem
    densest = measures.greatest(iterate, iterate.bulk_energies / grid.volumes[: grid.owned_cells])
    warnings = accuracy.growth_warnings(problem, energies, densest)
    if missed := system.conditions.missed_edges(system.positions):
        name, k, edge = missed[0]
        where = accuracy.place(problem, {k: edge})
        warnings.append(
            f"The grid misses the edge of an electrode on {name}, at {where}, so that electrode is "
            "solved narrower than it is. Leave out grid, and lcrun fits one to the cell."
        )
    return warnings
