"""A report as one web page that needs no other file and runs no script."""

import base64
from collections.abc import Mapping

import jinja2

from lcrun.report.document import Document
from lcrun.report.text import printable

_TYPES = {"svg": "image/svg+xml", "jpg": "image/jpeg"}


def page(document: Document, files: Mapping[str, bytes]) -> str:
    """`files` holds the figures, by their paths in the report's folder."""

    def embedded(slug: str, extension: str) -> str:
        data = base64.b64encode(files[f"figures/{slug}.{extension}"]).decode("ascii")
        return f"data:{_TYPES[extension]};base64,{data}"

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lcrun.report", "formats"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    compared = any(line.kind != "ours" for table in document.tables for line in table.lines())
    template = environment.get_template("page.html.j2")
    return template.render(document=document, embedded=embedded, compared=compared)
