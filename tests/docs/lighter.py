"""How the pages' commands are changed for a test: a pattern, and what takes its place."""

import re

VOLTS = "problem.boundaries.top.voltage"

# Always. tests/cli/on_slurm.py runs the commands that need Slurm, and the benchmark is no test.
NOT_HERE = {
    r"^(scripts/test|scripts/slurm|srun)\b.*": "true",
    r"^lcrun .* --slurm .*": r"\g<0> --dry-run",
    r"^scripts/benchmark.*": r"\g<0> --help",
    r"^scripts/study --committed.*": r"\g<0> --dry-run",
    r"^scripts/replicate$": r"\g<0> boundary-rows",
}

# But for `-m long`: coarser grids, fewer points, shorter times, and no package index.
SMALLER = {
    r"refinements=[123]": "refinements=0",
    r"refinements=5": "refinements=1",
    r"(solve flexo-nano|sweep nano(?= --slurm))": r"\g<0> --set grid.refinements=0",
    r"-n 8": "-n 2",
    r"sweep twist --set \S+": r"\g<0> --weights 1e3",
    r"sweep (twisted-nematic-sweep|compensated-vertical)": rf"\g<0> --vary {VOLTS}=0V,3V",
    r"0:3:0\.\d+ V": "0:3:3 V",
    r"3:6:1 V": "3:6:3 V",
    r"(2:4|2\.5:3\.5) V\"( --max 1)?": '2:2.05 V" --max 1 --set grid.refinements=0',
    r"(solve fringe-field|states square-well)": r"\g<0> --set accuracy=3e-2",
    r"states \S+": r"\g<0> --budget 30",
    r"solve patterned": r"\g<0> --set 'grid={coarse: [4, 4, 2], refinements: 0}'",
    r"(evolve|sweep) (optical-bounce|in-plane-cycle)": (
        r"\g<0> --set time.until=0.02ms --set time.changes.1.at=0.01ms"
    ),
    r"evolve in-plane-cycle": r"\g<0> --set 'grid={coarse: [16, 2], refinements: 0}'",
    r"study --grid 32": "study lagrangian --grid 8",
    r"study --committed --jobs": "study --committed timing-mumps --jobs",
    r"^pip .*": "true",
    r"^scripts/replicate.*": r"\g<0> --help",
}


def changed(command, *tables):
    for table in tables:
        for pattern, replacement in table.items():
            command = re.sub(pattern, replacement, command)
    return command
