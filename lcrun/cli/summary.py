"""The tables that sum up one result."""

import math
from collections.abc import Iterator
from typing import Any

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from lcrun.base.digits import known_decimals, significant
from lcrun.base.durations import duration
from lcrun.cli.text import literal

Result = dict[str, Any]

NEGLIGIBLE = 1e-9  # A part of the energy this much smaller than the largest is not shown.


def _number(value: float | None, form: str, unit: str = "") -> str:
    return "-" if value is None else f"{value:{form}} {unit}".rstrip()


def _known(result: Result, value: float | None, most: int) -> str:
    """An energy. That of a benchmark's even grid is the figure wanted, whatever its error."""
    config, unit = result.get("config") or {}, result.get("energy_unit") or ""
    if value is None or (isinstance(config.get("problem"), str) and not config.get("accuracy")):
        return _number(value, f".{most}g", unit)
    return f"{significant(value, result.get('energy_error'), most)} {unit}".rstrip()


def energy(result: Result) -> str:
    return _known(result, result.get("free_energy"), 9)


def _verdict(result: Result) -> str:
    if result.get("stable") is None:
        return "not examined"
    found = result.get("stability") or {}
    verdict = "a local minimum" if result["stable"] else "a SADDLE, not a minimum"
    details = [f"judged on grid {found['grid']}"] if found.get("grid") else []
    details += [
        f"{words}: {found[key]}"
        for key, words in (
            ("unstable_modes", "unstable modes"),
            ("zero_modes", "zero modes"),
            ("escapes", "saddles left behind"),
        )
        if found.get(key)
    ]
    return f"{verdict} ({'; '.join(details)})" if details else verdict


def _measures(result: Result) -> Iterator[tuple[str, str]]:
    unit = result.get("energy_unit") or ""
    yield "Free energy", energy(result)
    parts = {part: value for part, value in (result.get("energy_parts") or {}).items() if value}
    for part, value in parts.items():
        shown = _known(result, value, 6)
        if abs(value) > NEGLIGIBLE * max(map(abs, parts.values())) and shown.split()[0] != "0":
            yield f"  {part}", shown
    if result.get("energy_error") is not None:
        yield "Estimated grid error", _number(result["energy_error"], ".1e", unit)
    if result.get("capacitance") is not None:
        # It converges as the energy does, with a few times the relative error.
        size, error = sum(map(abs, parts.values())), result.get("energy_error") or 0
        known = significant(result["capacitance"], 3 * error / size * abs(result["capacitance"]), 7)
        yield "Capacitance", f"{known} {unit.replace('J', 'F')}".rstrip()
    if result.get("l2_error") is not None:
        yield "L2 error", _number(result["l2_error"], ".3e")
    yield "Stability", _verdict(result)
    deviations = (_number(result.get(f"{end}_deviation"), ".2e") for end in ("min", "max"))
    yield "Deviation of n.n from 1", " to ".join(deviations)
    yield "Residual", _number(result.get("residual_norm"), ".2e")
    yield "Work units", _number(result.get("work_units"), ".3f")
    if result.get("transmittance") is not None:
        error = result.get("transmittance_error")
        shown = _number(result["transmittance"], f".{known_decimals(error, 5)}f")
        yield "Transmittance", shown + (f" (estimated grid error {error:.0e})" if error else "")
    if (reflectance := (result.get("optics") or {}).get("reflectance")) is not None:
        yield "Reflectance", _number(reflectance, ".5f")
    if (retardation := (result.get("optics") or {}).get("retardation")) is not None:
        yield "Retardation", _number(retardation, ".5g", "m" if unit else "")


def _responses(result: Result) -> Iterator[tuple[str, str]]:
    si = bool(result.get("energy_unit"))
    for each in [each for each in result.get("responses") or () if each["kind"]][:10]:
        at, delay, time = (duration(each[key], si) for key in ("at", "delay", "time"))
        way = f"{each['quantity']} {each['from']:.3f} to {each['to']:.3f}"
        yield f"{each['kind'].title()} time, 10-90%", f"{time}, from {delay} after t = {at} ({way})"


def _overview(result: Result) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    table.add_column(overflow="fold")
    if result.get("name"):
        table.add_row("Run", literal(result["name"]))
    if result["status"] == "converged":
        table.add_row("Status", Text("converged", "green"))
        for row in (*_measures(result), *_responses(result)):
            table.add_row(*row)
    else:
        table.add_row("Status", Text(literal(f"{result['status']}: {result['cause']}"), "red"))
    ranks = result.get("provenance", {}).get("ranks", 1)
    time = _number(result["seconds"].get("total"), ".1f", "s")
    table.add_row("Time", f"{time} on {ranks} rank{'s' if ranks > 1 else ''}")
    if result.get("peak_memory"):
        table.add_row("Peak memory", _number(result["peak_memory"] / 1e9, ".2f", "GB"))
    return table


def plain_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _grids(result: Result) -> Table:
    unit = result.get("energy_unit")
    heading = f"Energy ({unit})" if unit else "Energy"
    table = plain_table("Grid", "Unknowns", "Newton", "Linear", "Solver", heading, "Seconds")
    for level in result["levels"]:
        table.add_row(
            literal(level["label"]),
            f"{level['unknowns']:,}",
            str(level["newton_iterations"]),
            str(sum(level["linear_iterations"]) or "-"),
            literal(level["linear_solver"]) + (" (fell back)" if level["fell_back"] else ""),
            significant(level["free_energy"], level.get("energy_error"), 9),
            _number(level["seconds"], ".2f"),
        )
    return table


def _probes(result: Result) -> Table:
    si = bool(result.get("energy_unit"))
    table = plain_table("Probe at" + " (m)" * si, "Director", "Tilt", "Azimuth", "Potential")
    for probe in result["probes"]:
        angles = (probe["tilt"], probe["azimuth"])
        table.add_row(
            ", ".join(_number(part, ".4g") for part in probe["position"]),
            ", ".join(f"{part:z.5f}" for part in probe["director"] or ())
            or ("outside the mesh" if probe["potential"] is None else "in a dielectric"),
            *("-" if angle is None else f"{math.degrees(angle):z.3f} deg" for angle in angles),
            _number(probe["potential"], "z.5g", "V" * si),
        )
    return table


def summary(result: Result) -> Iterator[RenderableType]:
    if result["levels"]:
        yield _grids(result)
    yield _overview(result)
    if result.get("probes"):
        yield _probes(result)
    for note in result.get("notes") or ():
        yield Text(literal(f"Note: {note}"))
    for warning in result.get("warnings") or ():
        yield Text(literal(f"Warning: {warning}"), "yellow")
