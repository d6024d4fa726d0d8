"""A run that broke, which is neither bad input nor divergence."""

import errno


class RunFailed(Exception):
    """The machine or a library failed. The text is the message for the user.

    It says nothing about the cell: no study catches it, and the next command tries the run again.
    """


def explain(error: BaseException) -> str:
    """One line on what went wrong, with the remedy where there is one."""
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return f"{text}. Make room on the disk; the same command then carries on."
        return text
    if isinstance(error, ImportError):
        return f"{error}. `lcrun doctor` says how to mend the installation."
    if isinstance(error, MemoryError):
        return "out of memory. Use fewer grid.refinements, or linear_solver=multigrid."
    if isinstance(error, RunFailed):
        return str(error)
    return f"{type(error).__name__}: {error}"
