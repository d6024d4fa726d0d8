"""Names for folders that the user did not name."""

import hashlib
import json
import os
import re
from pathlib import Path

from lcrun.config import Config
from lcrun.store.contents import obstacle
from lcrun.store.recognition import Homes, as_stored

RUNS = Path("runs")
LONGEST_NAME = 100


def slug(text: str) -> str:
    """`text` as one harmless word: no path, option or shell syntax survives."""
    word = re.sub(r"[^A-Za-z0-9.=+_-]+", "_", text)
    word = re.sub(r"\.\.+", ".", word)
    if len(word) > LONGEST_NAME:  # A number that is cut short would read as another.
        word = re.sub(r"=[^=_]*$", "", word[:LONGEST_NAME])
    return word.strip("._-") or "run"


def fingerprint(config: Config) -> str:
    """A short hash of the whole resolved config."""
    return hashlib.sha256(json.dumps(config.to_dict(), sort_keys=True).encode()).hexdigest()[:8]


def default_folder(source: str, config: Config) -> Path:
    """`runs/NAME`, with the config's fingerprint added when another run has that name."""
    plain = RUNS / slug(config.name or Path(source).stem)
    marked = RUNS / f"{plain.name}-{fingerprint(config)}"
    if os.path.exists(marked):
        return marked
    # A fingerprint changes when keys are added, so an earlier one is looked for by its contents.
    if home := Homes(sorted(RUNS.glob(f"{plain.name}-{'[0-9a-f]' * 8}"))).find(config):
        return home[0]
    return marked if obstacle(plain, as_stored(plain, config).to_dict()) else plain


def default_sweep_folder(source: str) -> Path:
    return RUNS / f"{slug(Path(source).stem)}-sweep"
