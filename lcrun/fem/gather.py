"""Bring distributed values to rank 0: all at once, a rank at a time, or when it asks for them."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def gather_rows(comm: Any, rows: np.ndarray) -> np.ndarray:
    """Every rank's rows in turn on rank 0, and no rows elsewhere."""
    if comm.size == 1:
        return rows
    sizes = comm.allgather(rows.size)
    width = rows.shape[1:]
    result = np.empty(sum(sizes) if comm.rank == 0 else 0, dtype=rows.dtype)
    comm.Gatherv(np.ascontiguousarray(rows), (result, sizes) if comm.rank == 0 else None)
    return result.reshape(-1, *width)


class Desk:
    """While rank 0 works alone, the others answer what it asks. All ranks `offer` alike."""

    def __init__(self, comm: Any) -> None:
        self._comm = comm
        self._answers: list[Callable[..., Any]] = []

    def offer(self, answer: Callable[..., T]) -> Callable[..., list[T]]:
        """A function for rank 0's `work`, which gives each rank's `answer` to its arguments."""
        number = len(self._answers)
        self._answers.append(answer)
        return lambda *arguments: self._answer(self._comm.bcast((number, arguments)))

    def offer_rows(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        """For rank 0's `work`: each rank's `rows` in turn."""
        own = self._comm.rank
        ask = self.offer(lambda rank: rows if rank == own else rows[:0])
        return (ask(rank)[rank] if rank else rows for rank in range(self._comm.size))

    def work(self, job: Callable[[], T]) -> T:
        """Rank 0 does the job. All ranks get what it returns, or its error."""
        outcome: Any = None
        if self._comm.rank:
            while question := self._comm.bcast(None):
                self._answer(question)
        else:
            try:
                outcome = job()
            except Exception as error:
                outcome = error
            self._comm.bcast(None)
        if isinstance(shared := self._comm.bcast(outcome), Exception):
            raise outcome or shared
        return shared

    def _answer(self, question: tuple[int, tuple]) -> list[Any]:
        """Rank 0's own answer is not copied."""
        own = self._answers[question[0]](*question[1])
        others = self._comm.gather(own if self._comm.rank else None) or []
        return [own, *others[1:]]
