"""How long the cell takes to answer each change."""

from typing import Any

import numpy as np

LEAST_SWING = 1e-3  # a smaller change of transmittance, or angle in radians, is no answer
SETTLED = 0.01  # the share of the swing that the last tenth of the time may still add


def response(times: list[float], signal: list[float], quantity: str) -> dict[str, Any]:
    """From a change to the next: the first crossings of 10% and 90% of the way."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    first, last = signal[0], signal[-1]
    found = {"at": times[0], "quantity": quantity, "from": first, "to": last}
    if abs(last - first) < LEAST_SWING:
        return found | dict.fromkeys(["kind", "delay", "time", "settled"])
    elapsed = (np.array(times) - times[0]) / (span := times[-1] - times[0])
    elapsed, rows = np.unique(elapsed, return_index=True)
    curve = PchipInterpolator(elapsed, (np.array(signal)[rows] - first) / (last - first))
    early, late = (span * float(curve.solve(y, extrapolate=False)[0]) for y in (0.1, 0.9))
    return found | {
        "kind": "rise" if last > first else "fall",
        "delay": early,
        "time": late - early,
        "settled": bool(abs(curve(np.linspace(0.9, 1, 9)) - 1).max() < SETTLED),
    }
