"""Solve draws beside their twins. As a script, it is the larger draw of scripts/draw-cells."""

import json
import os
import sys
import tempfile
from itertools import islice
from pathlib import Path

import lcrun
from tests.ranks import python_on
from tests.studies.pairs.cells import LENGTHS, twins
from tests.studies.pairs.features import draws, label, refusal

_ON_TWO_RANKS = """
import json, sys, lcrun
configs, folder = json.loads(sys.argv.pop(1)), sys.argv.pop(1)
for number, config in enumerate(configs):
    lcrun.solve(config, ["output.pictures=false"], out=f"{folder}/{number}")
"""


def on_two_ranks(configs, environment):
    """The results, from one pair of processes."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["-m", "mpi4py", "-c", _ON_TWO_RANKS, json.dumps(configs), folder]
        done = python_on(2, arguments, environment)
        assert done.returncode == 0, done.stderr
        paths = (Path(folder, str(number), "result.json") for number in range(len(configs)))
        return [json.loads(path.read_text()) for path in paths]


def disagreement(drawn, first, second):
    """What is wrong with the results of a cell and of its twin; None if nothing is."""
    for result in (first, second):
        # Renormalizing undoes the descent of a step, so that method may wander. It must say so.
        is_lost = "iteration limit" in (result["cause"] or "")
        if is_lost and drawn["constraint"] == "penalty-renormalized":
            return None
        if result["status"] != "converged":
            return f"{result['status']}: {result['cause']}"
    # A widened twin has that many times the energy.
    added = LENGTHS["x" if drawn["shape"] == "slab" else "y"] if drawn["twin"] == "widened" else 1
    second = second | {key: (second[key] or 0) / added for key in ("free_energy", "energy_error")}
    size = sum(map(abs, first["energy_parts"].values()))
    # The renormalized penalty stops once the energy changes by less than 1e-4 of itself.
    allowed = (2e-3 if drawn["constraint"] == "penalty-renormalized" else 1e-7) * size + 1e-10
    # Otherwise the two are one discrete problem, with the same penalties beside the multiplier.
    if drawn["adaptive"] or drawn["twin"] in ("meshed", "turned"):
        allowed += 3 * (first["energy_error"] + second["energy_error"])
    if (gap := abs(first["free_energy"] - second["free_energy"])) > allowed:
        return (
            f"the energy {first['free_energy']:.8g} is {gap:.1e} from its twin's, not {allowed:.1e}"
        )
    if drawn["optics"] and drawn["twin"] in ("negated", "widened"):
        allowed = 1e-3 + 3 * sum(result["transmittance_error"] or 0 for result in (first, second))
        is_free = any("transmittance can be" in warning for warning in first["warnings"])
        if abs(first["transmittance"] - second["transmittance"]) > allowed and not is_free:
            return f"the transmittances are {first['transmittance']} and {second['transmittance']}"
    return None


def faults(chosen, environment):
    """For each draw, what is wrong. The twin is always solved on one rank."""
    with tempfile.TemporaryDirectory() as folder:
        pairs = [twins(drawn, folder) for drawn in chosen]
        seconds = [lcrun.solve(twin).result for _, twin in pairs]
        shared = [pair[0] for drawn, pair in zip(chosen, pairs, strict=True) if drawn["ranks"] > 1]
        parallel = iter(on_two_ranks(shared, environment) if shared else ())
        for drawn, (config, _), second in zip(chosen, pairs, seconds, strict=True):
            first = next(parallel) if drawn["ranks"] > 1 else lcrun.solve(config).result
            yield drawn, disagreement(drawn, first, second)


def main(count=200, seed=1):
    chosen = list(islice((drawn for drawn in draws(int(seed)) if not refusal(drawn)), int(count)))
    wrong = 0
    for start in range(0, len(chosen), 25):
        for drawn, fault in faults(chosen[start : start + 25], dict(os.environ)):
            print(f"{label(drawn)}: {fault or 'agrees'}", flush=True)
            wrong += bool(fault)
    print(f"{wrong} of {len(chosen)} went wrong")
    return int(wrong > 0)


if __name__ == "__main__":
    arguments, sys.argv = sys.argv[1:], sys.argv[:1]
    sys.exit(main(*arguments))
