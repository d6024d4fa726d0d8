"""Where a run's pictures are drawn: here, unless another process has offered to."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import numpy as np

from lcrun.base.atomic import atomic_write
from lcrun.output.pictures.scales import Axis
from lcrun.output.pictures.sheet import Frame, Panel, Sheet

Painter = Callable[[Sheet, Path], None]


def draw(sheet: Sheet, path: Path) -> None:
    """Write the sheet as a PNG file, whole or not at all."""
    from lcrun.output.pictures.render import render

    with atomic_write(path) as file:
        render(sheet, file)


_painter: ContextVar[Painter] = ContextVar("painter", default=draw)


def deliver(sheet: Sheet, path: Path) -> None:
    _painter.get()(sheet, path)


@contextmanager
def handing_over(painter: Painter) -> Iterator[None]:
    """Give the sheets to `painter`, who must have drawn them before the result is stored."""
    token = _painter.set(painter)
    try:
        yield
    finally:
        _painter.reset(token)


def rehearse(dimension: int, has_potential: bool) -> None:
    """Load matplotlib and its font, and make the figures that such a cell is likely to need."""
    from lcrun.output.pictures.render import render

    frame, axis, image = Frame(0, 0, 300, 180), Axis("x", 0, 1), np.zeros((1, 1, 3), np.uint8)
    for kinds in (
        ["plot"] * (2 + has_potential),
        ["map"] * {1: 2, 2: 1, 3: 3}[dimension] + ["bar"],
    ):
        panels = [Panel(frame, axis, axis, "", image, kind=kind) for kind in kinds]
        render(Sheet(frame.width, panels), io.BytesIO(), dpi=30)
