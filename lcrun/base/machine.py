"""What this process may use of the machine, within its container or batch job."""

import ctypes
import hashlib
import math
import os
import platform
import resource
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

ROOT = Path("/")

# The lines of /proc/cpuinfo that bear on the instructions: on x86, ARM, POWER and RISC-V.
_KIND = (
    *("vendor_id", "cpu family", "model", "flags"),
    *("CPU implementer", "CPU part", "Features", "cpu", "isa"),
)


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
    """The bytes that this process can still allocate."""
    held = _numbers(root / "proc/self/status")
    mapped, data = (1024 * held.get(name, 0) for name in ("VmSize", "VmData"))
    return min(free_for_all(root), free_for_one(mapped, data))


def free_for_all(root: Path = ROOT) -> float:
    """The bytes that all our processes can still take, unswapped and within a container's limit."""
    kilobytes = _numbers(root / "proc/meminfo").get("MemAvailable", math.inf)
    limits = [kilobytes * 1024, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for group in _control_groups("memory", root):
        # Past memory.high a process is not killed, but slowed almost to a halt.
        texts = (_text(group / f"memory.{name}") for name in ("max", "high", "limit_in_bytes"))
        if own := [int(text) for text in texts if text.isdigit()]:
            # The kernel gives the file cache back on demand, but not its shared memory.
            held = _numbers(group / "memory.stat")
            names = ("anon", "shmem") if "anon" in held else ("total_rss", "total_shmem")
            limits.append(min(own) - sum(held.get(name, 0) for name in names))
    return max(0, min(limits))


def free_for_one(mapped: float, data: float) -> float:
    """What `ulimit -v` and `-d` leave to a process that has `mapped` bytes, `data` of them data."""
    limits = [math.inf]
    for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, data)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            limits.append(limit - used)
    return max(0, min(limits))


def give_back_memory() -> None:
    """Return what has been freed to the system: see `HUGE_PAGES` in launch/mpi.py."""
    with suppress(AttributeError):  # glibc alone has this
        ctypes.CDLL(None).malloc_trim(0)


def resident_bytes() -> int:
    """The memory that this process holds now; 0 where the system does not tell."""
    return _numbers(Path("/proc/self/status")).get("VmRSS", 0) * 1024


def _first_core(root: Path) -> dict[str, str]:
    with suppress(OSError), (root / "proc/cpuinfo").open(errors="replace") as file:
        rows = (line.partition(":") for line in takewhile(str.strip, file))
        return {name.strip(): value.strip() for name, _, value in rows}
    return {}


def processor() -> str:
    """The processor's model."""
    return _first_core(ROOT).get("model name") or platform.machine()


def processor_kind(root: Path = ROOT) -> str:
    """A word that processors share if code compiled for one of them runs on the others."""
    core = _first_core(root)
    traits = [platform.machine(), *(sorted(core.get(name, "").split()) for name in _KIND)]
    return hashlib.sha256(repr(traits).encode()).hexdigest()[:12]
