"""The samples of a history as a ParaView series, and some of them as an animation."""

import io
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from lcrun.base.atomic import atomic_write
from lcrun.base.durations import duration
from lcrun.output import SERIES, paraview
from lcrun.output.optics import View
from lcrun.output.pictures.album import sheets
from lcrun.output.pictures.choices import Choices
from lcrun.output.setting import Setting
from lcrun.output.snapshot import Lattice, Snapshot

FRAMES = 16
FILM_MS = 5000  # how long the animation plays
DPI = 120
CHOICES = Choices(background="tilt")  # by default the field would change with the voltage


def _name(number: int, suffix: str) -> str:
    return f"{SERIES}/sample-{number:04d}.{suffix}"


def filmed(samples: list[float]) -> list[int]:
    """The numbers of the samples that become frames."""
    return np.unique(np.linspace(0, len(samples) - 1, FRAMES).round().astype(int)).tolist()


def write_fields(folder: Path, number: int, snapshot: Snapshot) -> None:
    suffix = "vtr" if isinstance(snapshot, Lattice) else "vtu"
    with atomic_write(folder / _name(number, suffix)) as file:
        if isinstance(snapshot, Lattice):
            paraview.write_graded(file, snapshot)
        else:
            paraview.write_mesh(file, snapshot)


def write_index(folder: Path, samples: list[float], is_mesh: bool) -> str:
    """The file that ParaView opens. Gives its name."""
    suffix = "vtu" if is_mesh else "vtr"
    lines = [
        f'<DataSet timestep="{t!r}" file="{_name(n, suffix)}"/>' for n, t in enumerate(samples)
    ]
    head = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="1.0">', "<Collection>"]
    with atomic_write(folder / "series.pvd") as file:
        file.write("\n".join([*head, *lines, "</Collection>", "</VTKFile>", ""]).encode())
    return "series.pvd"


def write_frame(
    folder: Path, number: int, time: float, snapshot: Snapshot, setting: Setting, view: View | None
) -> None:
    """The director, with the microscope's image below it."""
    from PIL import Image

    from lcrun.output.pictures.render import render

    images = []
    for name, sheet in sheets(snapshot, setting, view, CHOICES, ("director", "microscope")):
        caption = f"t = {duration(time, setting.si)}"
        if view is not None:
            caption += f", transmittance {float(view.mean(view.transmittance)):.3f}"
        render(replace(sheet, notes=caption * (name == "director")), held := io.BytesIO(), dpi=DPI)
        images.append(Image.open(held))
    size = max(image.width for image in images), sum(image.height for image in images)
    frame, top = Image.new("RGB", size, "white"), 0
    for image in images:
        frame.paste(image, (0, top))
        top += image.height
    with atomic_write(folder / _name(number, "png")) as file:
        frame.save(file, "PNG", compress_level=1)


def write_film(folder: Path, numbers: list[int], samples: list[float]) -> list[str]:
    """Each frame stays for its share of the time. Gives the file's name, if there are frames."""
    from PIL import Image

    numbers = [number for number in numbers if (folder / _name(number, "png")).exists()]
    if len(numbers) < 2:
        return []
    images = [Image.open(io.BytesIO((folder / _name(n, "png")).read_bytes())) for n in numbers]
    size = max(image.width for image in images), max(image.height for image in images)
    frames = []
    for image in images:
        frame = Image.new("RGB", size, "white")
        frame.paste(image)
        frames.append(frame.quantize(method=Image.Quantize.FASTOCTREE))
    times = [samples[number] for number in numbers]
    stays = [max(20, round(FILM_MS * (b - a) / (times[-1] - times[0]))) for a, b in pairwise(times)]
    with atomic_write(folder / "animation.gif") as file:
        frames[0].save(
            file, "GIF", save_all=True, append_images=frames[1:], duration=[*stays, 1000], loop=0
        )
    return ["animation.gif"]
