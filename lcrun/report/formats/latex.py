"""A report for pdflatex: a booktabs file for each table, and a document that inputs them all."""

import re
import unicodedata
from itertools import accumulate

from lcrun.report.document import Document, Plot, Table
from lcrun.report.text import printable

_REPLACEMENTS = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},  # After \\, these would be read as its arguments.
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "−": "$-$",
    "†": r"\textsuperscript{\dag}",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "°": r"\textdegree{}",
    "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}",
    "µ": r"$\mu$",
    "μ": r"$\mu$",
    "γ": r"$\gamma$",
    "ζ": r"$\zeta$",
    "λ": r"$\lambda$",
    "φ": r"$\varphi$",
}
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[margin=18mm]{geometry}
\usepackage{lmodern,array,booktabs,longtable,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}"""
# A generous width of a character in the tables' font, and how many fit across the page.
_CHARACTER_POINTS = 4.9
_PAGE_CHARACTERS = 101
_NARROWEST_TEXT = 14


def escape(text: str) -> str:
    escaped = "".join(map(_character, unicodedata.normalize("NFC", printable(text))))
    # The font would join doubled marks into one: `--force` does not begin with a dash.
    apart = re.sub(r"([-,'])(?=\1)", r"\1{}", escaped)
    return apart.replace(r"$\gamma$\_b", r"$\gamma_b$")


def _character(character: str) -> str:
    if character in _REPLACEMENTS:
        return _REPLACEMENTS[character]
    if character.isascii() or "À" <= character <= "ÿ":
        return character
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex would stop at it.


def table_latex(table: Table) -> str:
    """It needs the packages array, booktabs and longtable."""
    head = [r"\toprule", *_group_lines(table), _row([escape(c.title) for c in table.columns])]
    head.append(r"\midrule")
    out = [
        r"{\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\LTpost}{0pt}",
        rf"\begin{{longtable}}{{{_layout(table)}}}",
    ]
    caption = r"\caption*" if table.number else r"\caption"  # the star leaves out LaTeX's number
    out += [rf"{caption}{{{escape(table.caption)}}}\\", *head, r"\endfirsthead", *head, r"\endhead"]
    lines = list(table.lines())
    for line, following in zip(lines, [*lines[1:], None], strict=True):
        texts = [
            _number(text) if column.kind == "number" else _breakable(text)
            for text, column in zip(line.texts, table.columns, strict=True)
        ]
        if line.kind != "ours":
            texts = [text and rf"{{\scriptsize\itshape {text}}}" for text in texts]
        if line.opens_block:
            out.append(r"\midrule")
        continued = following is not None and following.kind != "ours"
        out.append(_row(texts) + ("*" if continued else "[2pt]" if line.kind != "ours" else ""))
    out += [
        r"\bottomrule",
        r"\end{longtable}",
        " ".join(map(escape, table.notes)) + r"\par}\bigskip",
    ]
    return "\n".join(out) + "\n"


def _number(text: str) -> str:
    return re.sub(r"^-(?=\d)", "$-$", escape(text))


def _breakable(text: str) -> str:
    return re.sub(r"([/=.]|\\_)(?=[A-Za-z])", r"\1\\allowbreak{}", escape(text))


def _layout(table: Table) -> str:
    """Columns take their natural width if they fit; if not, headings and long texts wrap."""
    lines = list(table.lines())
    widths = [
        max(*map(len, column.title.split()), *(len(line.texts[i]) for line in lines))
        for i, column in enumerate(table.columns)
    ]
    room = _PAGE_CHARACTERS - 2 * len(widths)
    if sum(max(w, len(c.title)) for w, c in zip(widths, table.columns, strict=True)) <= room:
        return "".join("r" if column.kind == "number" else "l" for column in table.columns)
    while sum(widths) > room and max(widths) > _NARROWEST_TEXT:
        longest = max(widths)
        widths = [min(width, max(int(0.98 * longest), _NARROWEST_TEXT)) for width in widths]
    return "".join(
        rf">{{\ragged{'left' if column.kind == 'number' else 'right'}\arraybackslash}}"
        rf"p{{{width * _CHARACTER_POINTS + 1.5:.1f}pt}}"
        for column, width in zip(table.columns, widths, strict=True)
    )


def _group_lines(table: Table) -> list[str]:
    groups = table.groups()
    ends = accumulate(span for _, span in groups)
    headings = [rf"\multicolumn{{{span}}}{{c}}{{{escape(name)}}}" for name, span in groups]
    rules = [
        rf"\cmidrule(lr){{{end - span + 1}-{end}}}"
        for (name, span), end in zip(groups, ends, strict=True)
        if name
    ]
    return [_row(headings), "".join(rules)] if groups else []


def _row(texts: list[str]) -> str:
    return " & ".join(texts) + r" \\"


def document_latex(document: Document) -> str:
    out = [_PREAMBLE, rf"{{\LARGE {escape(document.title)}}}", *map(escape, document.preamble)]
    for section in document.sections:
        out.append(rf"\section*{{{escape(section.title)}}}")
        for item in section.exhibits:
            if isinstance(item, Table):
                out.append(rf"\input{{tables/{item.slug}.tex}}")
            elif isinstance(item, Plot):
                width = 0.65 if len(item.panels) == 1 else 1
                out.append(_figure(f"{item.slug}.pdf", item.caption, width))
            else:
                out.append(_figure(f"{item.slug}.jpg", item.caption, 0.6))
    return "\n\n".join([*out, r"\end{document}"]) + "\n"


def _figure(name: str, caption: str, width: float) -> str:
    size = rf"width={width}\linewidth,height=0.8\textheight,keepaspectratio"
    return (
        "\\begin{minipage}{\\linewidth}\\centering\n"
        f"\\includegraphics[{size}]{{figures/{name}}}\\par\n"
        f"{{\\small {escape(caption)}}}\n\\end{{minipage}}"
    )
