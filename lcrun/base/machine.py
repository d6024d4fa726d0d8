"""What this process may use of the machine, within its container or batch job."""

import math
import os
import platform
from collections.abc import Iterator
from pathlib import Path

ROOT = Path("/")


def _text(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""


def _numbers(path: Path) -> dict[str, int]:
    """The lines of `path` that give a name and then a number."""
    rows = (line.split() for line in _text(path).splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if len(row) > 1 and row[1].isdigit()}


def _control_groups(controller: str, root: Path) -> Iterator[Path]:
    """This process's control groups (version 1 or 2) and their ancestors: each can set a limit."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            mount = root / "sys/fs/cgroup" / (controller if controllers else "")
            group = Path(name.lstrip("/"))
            yield from (mount / part for part in (group, *group.parents))


def cores(root: Path = ROOT) -> int:
    """The cores that the affinity mask and any CPU quota leave to us."""
    masked = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [masked or 1]
    for group in _control_groups("cpu", root):
        words = _text(group / "cpu.max").split() or [
            _text(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")
        ]
        if all(word.isdigit() for word in words):
            limits.append(int(words[0]) // int(words[1]))
    return max(1, min(limits))


def free_memory(root: Path = ROOT) -> float:
    """The bytes that can still be allocated without swapping or passing a container's limit."""
    kilobytes = _numbers(root / "proc/meminfo").get("MemAvailable", math.inf)
    limits = [kilobytes * 1024, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for group in _control_groups("memory", root):
        limit = _text(group / "memory.max") or _text(group / "memory.limit_in_bytes")
        if limit.isdigit():
            # The file cache counts as usage, but the kernel gives it back on demand.
            held = _numbers(group / "memory.stat")
            limits.append(int(limit) - held.get("anon", held.get("total_rss", 0)))
    return max(0, min(limits))


def resident_bytes() -> int:
    """The memory that this process holds now; 0 where the system does not tell."""
    return _numbers(Path("/proc/self/status")).get("VmRSS", 0) * 1024


def processor() -> str:
    """The processor's model."""
    for line in _text(Path("/proc/cpuinfo")).splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()
