"""What is noted along the way, on rank 0. The history is the part of it that was sampled."""

from pathlib import Path
from typing import Any

import numpy as np

from lcrun.analysis import charges
from lcrun.config import Config
from lcrun.fem.gather import Desk
from lcrun.fem.iterate import Iterate
from lcrun.output import series
from lcrun.output.angles import angles_along
from lcrun.output.probes import probe
from lcrun.output.setting import Setting
from lcrun.studies.dielectrics import complete_probes
from lcrun.studies.evolution.motion import Motion
from lcrun.studies.evolution.responses import response
from lcrun.studies.evolution.schedule import Piece
from lcrun.studies.snapshots import snapshot

Row = dict[str, Any]
HISTORY = ("time", "free_energy", "capacitance", "transmittance", "probes", "dissipation", "speed")


class Trace:
    def __init__(
        self, config: Config, start: Iterate, samples: list[float], folder: Path | None
    ) -> None:
        self._config, self._start, self._folder = config, start, folder
        self._numbers = {time: number for number, time in enumerate(samples)}
        self.filmed = series.filmed(samples) if config.output.pictures else []
        self.rows: list[Row] = []

    def note(self, motion: Motion, piece: int, setting: Setting, may_sample: bool) -> bool:
        """Add a row, and a sample's files. Tells whether it was a sample."""
        iterate, config = motion.iterate, self._config
        system, number = iterate.system, self._numbers.get(motion.time) if may_sample else None
        row: Row = {"time": motion.time, "piece": piece, "is_sample": number is not None}
        row["free_energy"] = iterate.energy * system.problem.energy_scale
        row["capacitance"] = charges.capacitance(charges.charges(iterate))
        row["angle"] = motion.angle_from(self._start)
        if number is not None:
            row["dissipation"], row["speed"] = motion.rates()
        desk, has_solids = Desk(system.layout.comm), system.problem.domain.has_solids
        look = snapshot(iterate, desk)
        look_at_whole = config.probes and has_solids and snapshot(iterate, desk, whole=True)

        def add() -> None:
            view = setting.view(seen := look())
            row["transmittance"] = view and float(view.mean(view.transmittance))
            row["probes"] = [probe(seen, (p.x, p.y, p.z)) for p in config.probes]
            if look_at_whole:
                complete_probes(row["probes"], seen, look_at_whole())
            if self._folder and number is not None and config.output.fields:
                series.write_fields(self._folder, number, seen)
            if self._folder and number in self.filmed:
                series.write_frame(self._folder, number, motion.time, seen, setting, view)
            self.rows.append(row)

        desk.work(add)
        return number is not None

    def columns(self, sampled: bool) -> dict[str, list[Any]]:
        """A probe's angles are continuous in time, so a tilt can pass 90°."""
        for records in zip(*(row["probes"] for row in self.rows), strict=True):
            if all(record["director"] for record in records):
                tilts, azimuths = angles_along(np.array([r["director"] for r in records]))
                for record, tilt, azimuth in zip(records, tilts, azimuths, strict=True):
                    record.update(tilt=float(tilt), azimuth=float(azimuth))
        rows = [row for row in self.rows if row["is_sample"] or not sampled]
        return {name: [row.get(name) for row in rows] for name in HISTORY}

    def responses(self, schedule: list[Piece]) -> list[dict[str, Any]]:
        quantity = "transmittance" if self._config.optics else "angle"
        counts = np.cumsum([piece.is_change for piece in schedule])
        after: list[list[Row]] = [[] for _ in range(counts[-1] + 1)]  # so many changes
        for row in self.rows:
            after[counts[row["piece"]]].append(row)
        return [
            response([row["time"] for row in rows], [row[quantity] for row in rows], quantity)
            for rows in after[1:]
        ]
