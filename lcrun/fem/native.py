"""Compile C through PyOP2, which caches it and targets this processor, and call it on arrays."""

import ctypes
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from firedrake import COMM_WORLD
from petsc4py import PETSc
from pyop2.compilation import load

Index = PETSc.IntType


class Library:
    """A C file, after a generated `prelude`. Building it is collective."""

    def __init__(self, file: Path, prelude: str) -> None:
        index = f"#include <stdint.h>\ntypedef int{8 * np.dtype(Index).itemsize}_t index_t;\n"
        # Only comments hold anything but ASCII, and PyOP2 writes in the locale's encoding.
        source = index + prelude + file.read_bytes().decode("ascii", errors="ignore")
        self._library = load(source, "c", cppargs=("-O3", "-Wno-psabi"), comm=COMM_WORLD)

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
