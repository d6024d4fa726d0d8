"""Copies of other ranks' cells, for a grid whose parents do not all lie on its own rank."""

from typing import Any

import numpy as np


class Loan:
    """The cells `wanted` from their `owners`, by numbers that all ranks share. It is collective.

    `numbers` are those of this rank's cells. The others' come after them, even those of its
    halo, and `places` says
    where each wanted one then is.
    """

    def __init__(
        self, comm: Any, numbers: np.ndarray, wanted: np.ndarray, owners: np.ndarray
    ) -> None:
        self._comm, local = comm, np.full(len(owners), -1)
        local[numbers] = np.arange(len(numbers))
        local[owners != comm.rank] = -1
        missing = np.unique(wanted[local[wanted] < 0])
        missing = missing[np.argsort(owners[missing], kind="stable")]
        self.is_empty = not comm.allreduce(len(missing))
        asked = np.split(missing, np.searchsorted(owners[missing], np.arange(1, comm.size)))
        self._lent = [] if self.is_empty else [local[theirs] for theirs in comm.alltoall(asked)]
        self._count, self._asked = len(numbers), np.cumsum([len(cells) for cells in asked])
        local[missing] = len(numbers) + np.arange(len(missing))
        self.places, self.total = local[wanted], len(numbers) + len(missing)

    def borrowed(self, values: np.ndarray, layers: int = 1) -> np.ndarray:
        """The other ranks' `values` [cell, ...]. With `layers`, the loan is of whole columns."""
        if self.is_empty:
            return values[:0]
        columns = values.reshape(self._count, layers, *values.shape[1:])
        received = self._comm.alltoall([columns[lent] for lent in self._lent])
        return np.concatenate(received).reshape(-1, *values.shape[1:])

    def extended(self, values: np.ndarray, layers: int = 1) -> np.ndarray:
        """Ours, and then those."""
        return values if self.is_empty else np.concatenate([values, self.borrowed(values, layers)])

    def repaid(self, values: np.ndarray, layers: int = 1) -> np.ndarray:
        """The transpose of `extended`: each owner adds what the others have on its cells."""
        if self.is_empty:
            return values
        columns = values.reshape(-1, layers, *values.shape[1:])
        received = self._comm.alltoall(np.split(columns[self._count :], self._asked[:-1]))
        for lent, sums in zip(self._lent, received, strict=True):
            columns[lent] += sums
        return values[: self._count * layers]
