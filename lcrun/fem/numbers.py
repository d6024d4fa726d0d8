"""The numbers in a system's forms. They are constants, so another value compiles nothing."""

from typing import Any

import firedrake as fd


class Numbers:
    """Makes a constant of each number. After `rewind`, the same calls set those constants."""

    def __init__(self) -> None:
        self._constants: list[Any] = []
        self._next = 0

    def rewind(self) -> None:
        self._next = 0

    def __call__(self, value: Any) -> Any:
        if self._next == len(self._constants):
            self._constants.append(fd.Constant(value))
        else:
            self._constants[self._next].assign(value)
        self._next += 1
        return self._constants[self._next - 1]
