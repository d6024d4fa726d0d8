"""How many MPI ranks a run can use, and how many it gets by default."""

from lcrun.config import Config, size
from lcrun.errors import InputError
from lcrun.launch import memory

# With fewer unknowns than this for each rank, starting MPI costs more than it saves.
UNKNOWNS_PER_RANK = 125_000


def default_ranks(config: Config, cores: int, available: float) -> int:
    """As many of `cores` as the problem gains from, and as `available` bytes have room for."""
    if config.linear_solver == "umfpack" or config.dimension == 1:
        return 1
    ranks = min(cores, size.unknowns(config) // UNKNOWNS_PER_RANK)
    while ranks > 1 and memory.estimate(config, ranks) > available:
        ranks -= 1
    return max(1, ranks)


def require_ranks(config: Config, ranks: int) -> None:
    """Raise an InputError unless the run can be shared among `ranks`."""
    if ranks > 1 and config.linear_solver == "umfpack":
        raise InputError(
            f"linear_solver: umfpack works on one rank only, not on {ranks}. "
            "Use one rank, or choose auto, mumps or multigrid."
        )
