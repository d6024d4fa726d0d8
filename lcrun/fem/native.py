"""Compile C with PyOP2's compiler, which targets this processor, and call it on arrays."""

import atexit
import ctypes
import hashlib
import subprocess
import sys
import tempfile
import uuid
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import petsctools
from firedrake import COMM_WORLD
from petsc4py import PETSc
from pyop2.compilation import sniff_compiler
from pyop2.configuration import configuration

from lcrun.base.failure import RunFailed

Index = PETSc.IntType

# The library appears whole, or not at all.
_BUILD = 'part=$1 whole=$2; shift 2; nice "$@" -o "$part" && mv "$part" "$whole"'


@cache
def _command() -> tuple[str, ...]:
    """Compiles standard input. It is collective."""
    kind = sniff_compiler(petsctools.get_petscvariables()["CC"], COMM_WORLD)
    compiler = kind(("-O3", "-Wno-psabi"), (), debug=configuration["debug"])
    return compiler.cc, *compiler.cflags, "-x", "c", "-", "-x", "none", *compiler.ldflags


class Library:
    """A C file, after a generated `prelude`. Making it is collective.

    Rank 0 starts to compile it at once, while Firedrake goes on to generate its own kernels. A
    rank that finds nothing in the cache at its first call compiles for itself.
    """

    def __init__(self, file: Path, prelude: str) -> None:
        index = f"#include <stdint.h>\ntypedef int{8 * np.dtype(Index).itemsize}_t index_t;\n"
        self._source = (index + prelude).encode() + file.read_bytes()
        key = hashlib.sha256(repr(_command()).encode() + self._source).hexdigest()[:32]
        self._path = Path(configuration["cache_dir"], f"lcrun-{file.stem}-{key}.so")
        self._build = self._start() if COMM_WORLD.rank == 0 else None

    def _start(self) -> subprocess.Popen | None:
        if self._path.exists():
            return None
        self._path.parent.mkdir(parents=True, exist_ok=True)
        part = self._path.with_suffix(f".{uuid.uuid4().hex}")
        with tempfile.TemporaryFile() as source:
            source.write(self._source)
            source.seek(0)
            build = subprocess.Popen(
                ["/bin/sh", "-c", _BUILD, "sh", part, self._path, *_command()],
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        atexit.register(lambda: build.returncode is None and build.communicate())
        return build

    @cached_property
    def _library(self) -> ctypes.CDLL:
        build, self._build = self._build or self._start(), None
        said = build.communicate()[0] if build else b""
        if build and build.returncode:
            sys.stderr.write(said.decode(errors="replace"))  # for the log
            raise RunFailed("a kernel could not be compiled. `lcrun doctor` checks the compiler.")
        return ctypes.CDLL(str(self._path))

    def call(self, function: str, *arguments: np.ndarray | float | int) -> None:
        """Pass arrays as pointers, floats as doubles and integers as longs."""
        getattr(self._library, function)(*map(_convert, arguments))


def _convert(argument: np.ndarray | float | int) -> Any:
    if isinstance(argument, np.ndarray):
        assert argument.flags.c_contiguous and argument.dtype in (np.float64, np.float32, Index)
        return ctypes.c_void_p(argument.ctypes.data)
    return ctypes.c_double(argument) if isinstance(argument, float) else ctypes.c_long(argument)


library = cache(Library)


@cache
def sparse_routines() -> Library:
    return Library(Path(__file__).with_name("sparse.c"), "")


@cache
def transfer_routines(block: int) -> Library:
    return Library(Path(__file__).with_name("transfer.c"), f"#define BLOCK {block}\n")
