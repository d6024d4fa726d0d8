"""The committed mesh is the one that its script makes."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


def test_the_inclusion_mesh_is_up_to_date(tmp_path):
    made = tmp_path / "inclusion.msh"
    subprocess.run([sys.executable, ROOT / "scripts/make-inclusion-mesh", made], check=True)
    assert made.read_text() == (ROOT / "configs/examples/inclusion.msh").read_text()
