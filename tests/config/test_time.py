"""The keys of time, and what is refused."""

import pytest

from lcrun.config import load_config, load_sweep
from lcrun.config.load import load_timed
from lcrun.errors import InputError

TOP = "problem.boundaries.top"
SET = "time.changes.0.set"
LESLIE = "problem.material.leslie"


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ([f"{LESLIE}.5=-10 mPa s"], "Parodi"),
        ([f"{LESLIE}.3=-1 mPa s"], "dissipation is not positive"),
        ([f"{LESLIE}.3=10 mPa s"], "dissipation is not positive"),
        (["problem.material.gamma1=0.1 Pa s"], "leslie gives"),
        ([f"{LESLIE}=null", "problem.material.gamma1=1 P"], "time.flow: Backflow needs"),
        ([f"{LESLIE}=null", "time.flow=false"], "needs a viscosity"),
        (["problem.cell.width=1 um", "problem.cell.depth=1 um"], "flow is for 1D and 2D"),
        (["constraint=penalty"], "time needs constraint: lagrange"),
        (["time.until=40 ms"], "time.changes.1.at: This must come before until"),
        (["time.changes.1.at=0 ms"], "after the change before it"),
        (["time.until=5"], "The unit is missing"),
        (["time.samples=[1 s]"], "comes after until"),
        (["time.samples=0:1:1e-9 ms"], "Too many samples"),
        ([f"{TOP}.tilt=0.1*t"], "Only a voltage"),
        ([f"{SET}.{TOP}.voltage=4 um"], f"{SET}.{TOP}.voltage: 'um' is not a unit of voltage"),
        ([f"{SET}.problem.cell.thickness=4 um"], "cannot change during a run"),
        ([f"{SET}.{TOP}.tilt=5 deg"], "strong wall's axis"),
        ([f"{SET}.{TOP}.anchoring=1e-4 J/m^2"], "between strong, weak and none"),
        ([f"{TOP}.voltage=null"], "cannot add an electrode"),
        ([f"{SET}.problem.material.K24=1 pN"], "a term of the energy"),
    ],
)
def test_refusals(overrides, words):
    with pytest.raises(InputError) as refusal:
        load_config("optical-bounce", overrides)
    assert words in str(refusal.value)


def test_evolve_needs_time():
    with pytest.raises(InputError, match="time: evolve needs this key"):
        load_timed("twisted-nematic")


def test_times_and_new_values_come_out_in_si():
    keys = ["time.samples=0:4:2 ms", f"{SET}.{TOP}.voltage=300 mV"]
    time = load_config("optical-bounce", keys).to_dict()["time"]
    assert time["samples"] == [0, 0.002, 0.004]
    assert time["changes"][0] == {"at": 0, "set": {f"{TOP}.voltage": 0.3}}


def test_a_sweep_varies_a_change():
    key = f"{SET}.{TOP}.voltage"
    points = load_sweep("optical-bounce", vary=[f"{key}=2:3:1 V"])
    assert [point.varied for point in points] == [{key: 2}, {key: 3}]
    assert [point.config.time.changes[0].set[f"{TOP}.voltage"] for point in points] == [2, 3]
