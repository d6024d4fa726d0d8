"""From a range of one key to the record of its branches and events."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from lcrun.analysis import charges
from lcrun.analysis.estimates import Estimate
from lcrun.config.defaults import ACCURACY
from lcrun.config.spans import Span
from lcrun.errors import InputError
from lcrun.fem.boxes import BoxGrid
from lcrun.fem.gather import Desk
from lcrun.fem.grid import Grid
from lcrun.fem.iterate import Iterate
from lcrun.output.probes import probe
from lcrun.output.setting import Setting
from lcrun.store.journal import Answer, Journal
from lcrun.studies import light
from lcrun.studies.branches.corrector import Corrector, Point
from lcrun.studies.branches.crossings import crossings
from lcrun.studies.branches.family import Family, problem_at
from lcrun.studies.branches.tracing import MOST_BRANCHES, Branch, Diagram, Seed
from lcrun.studies.settings import first_grid, fit_of
from lcrun.studies.snapshots import snapshot
from lcrun.studies.states.search import BUDGETS, Search, State

Record = dict[str, Any]
MOST_UNKNOWNS = {1: 100_000, 2: 30_000, 3: 15_000}  # every step factorises
NO_PROOF = "A branch that meets none of those from the range's two ends may be missing."


def follow(span: Span, journal: Journal, tell: Callable[[str], None], most: int) -> Record:
    """The part of branches.json that is an answer. It is collective."""
    grid = _grid(span, tell)

    @cache
    def corrector(flipped: tuple[int, ...]) -> Corrector:
        return Corrector(Family(span, grid, flipped), journal)

    def report(branch: Branch) -> None:
        ends = (f"{span.value(branch.points[k].share):.6g}" for k in (0, -1))
        tell(
            f"branch {len(diagram.branches)}: {len(branch.points)} points, from {' to '.join(ends)}"
        )

    diagram = Diagram(report)
    for end in (0.0, 1.0):
        states = _states(corrector(()).family, end, journal, most)
        diagram.grow(
            [
                Seed(
                    own := corrector(state.flipped),
                    np.append(state.values, end),
                    (1 - 2 * end) * own.along_the_key,
                )
                for state in states
                if state.unstable <= 1 - end
            ]
        )
    if not diagram.branches:
        raise InputError(f"--vary {span.key}: no equilibrium was found at either end of the range.")
    events = sorted(diagram.events + crossings(diagram.branches), key=lambda event: event.share)
    branches = [
        [journal.ask("measures", partial(_measures, own.family, point)) for point in points]
        for own, points in diagram.branches
    ]
    return {
        "energy_unit": problem_at(span, 0).energy_unit,
        "grid": grid.label,
        "branches": [{"points": [_plain(point) for point in points]} for points in branches],
        "events": [
            {"kind": kind, "value": span.value(share), "free_energy": energy}
            | {"branches": numbers, "stable": unstable == 0}
            for kind, share, energy, numbers, unstable in events
        ],
        "notes": [NO_PROOF],
        "warnings": _warnings(span, diagram, [point for points in branches for point in points]),
    }


def _states(family: Family, end: float, journal: Journal, most: int) -> list[State]:
    system = family.stage(end).system
    search = Search(system, journal, lambda text: None)
    search.whole = family.whole
    return search.run(most, BUDGETS[system.problem.domain.dimension] // 10, explores=False)


def _grid(span: Span, tell: Callable[[str], None]) -> Grid:
    """One for the whole range: refined for the lowest state at each of its ends."""
    config, problem = span.config, problem_at(span, 0)
    grid, dimension = first_grid(config, problem, fit_of(config, problem)), config.dimension
    for level in range(40):
        family, errors, marks = Family(span, grid, ()), [0.0], []
        for end in (0.0, 1.0):
            search = Search(family.stage(end).system, Journal(), lambda text: None)
            for state in search.run(1, 1, explores=False):
                iterate = search.whole.iterate(search.stage(state.flipped).system, state.values)
                estimate = Estimate.of(iterate)
                errors.append(estimate.total / _distortion(iterate))
                marks += [estimate.marked] * (errors[-1] > (config.accuracy or ACCURACY[dimension]))
        unknowns = len(family.whole.weights)
        tell(f"grid {grid.label}: {unknowns:,} unknowns, estimated error {max(errors):.0e}")
        is_even = level < config.grid.refinements or not marks
        is_done = (
            level > 0 and not marks or (not config.accuracy and level == config.grid.refinements)
        )
        if is_done:
            break
        if is_even:
            finer = grid.refined()
        elif isinstance(grid, BoxGrid):
            finer = grid.refined([np.any(own, axis=0) for own in zip(*marks, strict=True)])
        else:
            finer = grid.refined(np.any(marks, axis=0))
        if unknowns * finer.cells / grid.cells > min(MOST_UNKNOWNS[dimension], config.max_unknowns):
            break
        grid = finer
    return grid


def _distortion(iterate: Iterate) -> float:
    """What an error is measured against: a threshold's is not eased by a field's own energy."""
    fields = abs(iterate.parts["electric"]) + abs(iterate.parts.get("magnetic", 0))
    twist = iterate.system.problem.coefficients.wavenumber
    return max(iterate.size - fields, 1e-2 * (1 + twist**2))


def _measures(family: Family, point: Point) -> Answer:
    """NaN stands for what the cell does not have."""
    iterate, config = family.iterate(point.place[:-1], point.share), family.span.at(point.share)
    found = {"value": family.span.value(point.share), "free_energy": point.energy}
    error = Estimate.of(iterate).total
    found |= {"unstable_modes": point.unstable, "doubt": error / _distortion(iterate)}
    found["energy_error"] = error * iterate.system.problem.energy_scale
    look = snapshot(iterate, desk := Desk(iterate.system.layout.comm))

    def see() -> dict[str, Any]:
        place, state = next(((p.x, p.y, p.z) for p in config.probes), (None, None, None)), look()
        lit = light.transmittance(Setting.of(config.to_dict()), state) if config.optics else None
        return {"tilt": probe(state, place)["tilt"], "transmittance": lit}

    seen = desk.work(see)
    seen["capacitance"] = charges.capacitance(charges.charges(iterate))
    return found | {name: np.nan if value is None else value for name, value in seen.items()}


def _plain(point: Answer) -> Record:
    record = {k: None if np.isnan(v) else float(v) for k, v in point.items() if k != "doubt"}
    index = int(point["unstable_modes"])
    return record | {"unstable_modes": index, "stable": index == 0}


def _warnings(span: Span, diagram: Diagram, points: list[Answer]) -> list[str]:
    warnings = [
        f"A branch could not be followed beyond {span.value(share):.6g}, so it ends there."
        for share in dict.fromkeys(round(share, 5) for share in diagram.stalls)
    ]
    if diagram.is_cut_short:
        warnings.append(f"It stopped at {MOST_BRANCHES} branches. Follow a shorter range.")
    stable = [point for point in points if not point["unstable_modes"]] or points
    worst = max(stable, key=lambda point: point["doubt"])
    if (error := worst["doubt"]) > 3 * max(span.config.accuracy or 0, 1e-4):
        warnings.append(
            f"The grid's error reaches about {error:.0e} of the elastic energy, at "
            f"{worst['value']:.6g}, and the events may be off by as much. Use a finer grid."
        )
    return warnings
