"""From a folder of runs to the files of its report."""

import re
from dataclasses import dataclass
from pathlib import Path

from rich.console import RenderableType

from lcrun.base.atomic import atomic_write
from lcrun.errors import InputError
from lcrun.report.collect import Collection, collect
from lcrun.report.document import Document
from lcrun.report.drawing import draw
from lcrun.report.formats.latex import document_latex, table_latex
from lcrun.report.formats.markdown import markdown
from lcrun.report.formats.page import page
from lcrun.report.formats.spreadsheet import runs_csv, table_csv
from lcrun.report.formats.terminal import renderables
from lcrun.report.outline import outline
from lcrun.report.text import printable

# Lists what the last report wrote, so that the next removes its stale files and no one else's.
MANIFEST = "files.txt"
_REMOVABLE = re.compile(r"(tables|figures)/[\w-]+\.(csv|tex|svg|pdf|jpg)")


@dataclass(frozen=True)
class Report:
    """`damaged` has a line for each folder or file that was left out, with the reason."""

    renderables: list[RenderableType]
    damaged: list[str]
    index: Path


def build_report(root: Path) -> Report:
    """Write `root/report/` from the run folders under `root`."""
    found = collect(root)
    document = outline(found)
    files = table_files(found, document)
    for plot in document.plots:
        files |= {f"figures/{plot.slug}.{kind}": data for kind, data in draw(plot).items()}
    files |= {f"figures/{picture.slug}.jpg": picture.jpeg for picture in document.pictures}
    files["index.html"] = page(document, files).encode()
    _write(root / "report", files)
    damaged = [printable(f"{key}: {reason}") for key, reason in found.damaged.items()]
    return Report(renderables(document), damaged, root / "report" / "index.html")


def table_files(found: Collection, document: Document) -> dict[str, bytes]:
    """The files whose bytes depend on the runs alone, and on no library's version."""
    texts = {
        "runs.csv": runs_csv(found),
        "report.md": markdown(document),
        "report.tex": document_latex(document),
    }
    for table in document.tables:
        texts[f"tables/{table.slug}.csv"] = table_csv(table)
        texts[f"tables/{table.slug}.tex"] = table_latex(table)
    return {name: text.encode() for name, text in texts.items()}


def _write(folder: Path, files: dict[str, bytes]) -> None:
    manifest = folder / MANIFEST
    try:
        earlier = manifest.read_text("ascii", "replace").split() if manifest.is_file() else []
        for name, data in files.items():
            with atomic_write(folder / name) as file:
                file.write(data)
        for name in earlier:
            if name not in files and _REMOVABLE.fullmatch(name):
                (folder / name).unlink(missing_ok=True)
        with atomic_write(manifest) as file:
            file.write("".join(f"{name}\n" for name in sorted(files)).encode())
    except OSError as error:
        raise InputError(f"cannot write the report to {folder}: {error.strerror}") from error
