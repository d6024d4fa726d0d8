"""One command at a time in a folder."""

import errno
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lcrun.errors import InputError

LOCK = ".lcrun-lock"

# Some cluster file systems are mounted without locks. Files are still written whole there.
# 524 is the kernel's own "not supported", which Cray's DVS lets out.
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, 524)


def unwritable(folder: Path, error: OSError) -> InputError:
    """The error for a folder that turns out not to take our files."""
    reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
    return InputError(f"cannot write to {folder}: {reason}. Choose another folder with --out.")


def _acquire(path: Path) -> int:
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                os.close(descriptor)
                raise
        # The last holder may have removed the file between our opening and locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make `folder` and hold it. The kernel lets go when the process ends, however it ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = _acquire(folder / LOCK)
    except BlockingIOError:
        raise InputError(
            f"{folder} is in use by another lcrun command. "
            "Wait for it to end, or choose another folder with --out."
        ) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / LOCK).unlink()
        os.close(descriptor)
