"""The solution at the points that the config names."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcrun.output.angles import angles_along
from lcrun.output.sampling import middle, sample
from lcrun.output.snapshot import Snapshot

# A point on a curved boundary misses the straight-sided cells by a small part of their size.
SLACK = 0.05


def probe(snapshot: Snapshot, place: Sequence[float | None]) -> dict[str, Any]:
    """The record of the point (x, y, z), where None means the middle. Null outside a mesh."""
    position = np.zeros(3)
    for axis, centre in zip(snapshot.axes, middle(snapshot), strict=True):
        position[axis] = centre if place[axis] is None else place[axis]
    record: dict[str, Any] = dict.fromkeys(["position", "director", "potential", "tilt", "azimuth"])
    record["position"] = position.tolist()
    values = sample(snapshot, [position[axis] for axis in snapshot.axes], SLACK)
    director = values.director.reshape(1, 3)
    if np.isfinite(director).all():
        tilt, azimuth = angles_along(director)
        record.update(director=director[0].tolist(), tilt=tilt.item(), azimuth=azimuth.item())
        if values.potential is not None:
            record["potential"] = values.potential.item()
    return record
