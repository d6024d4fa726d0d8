"""A config file's bytes, however an editor saved them, to text that a YAML parser takes."""

import codecs
import re
from contextlib import suppress

from lcrun.reading.mistakes import Mistake, Place, refuse

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A word in another script, a byte that Windows-1252 lacks, or UTF-8 beside bytes that are not.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]")
# Spaces of other widths and invisible marks come along with text pasted from papers and pages.
_PASTED = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\u00ad", "")
)


def decode(content: bytes, source: str) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, or else from the Western Windows code page."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        if encoding:
            return content.decode(encoding)
        # Line by line, since a UTF-8 file may have been added to in another editor.
        lines = content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
        return "".join(_decode_line(line, Place(source, n)) for n, line in enumerate(lines, 1))
    except UnicodeDecodeError:
        raise refuse("This is not a text file. Save it as UTF-8.", Place(source)) from None


def _decode_line(line: bytes, place: Place) -> str:
    with suppress(UnicodeDecodeError):
        return line.decode("utf-8")
    if _NOT_WESTERN.search(re.split(rb"(?:^|\s)#", line)[0]):
        raise refuse("The encoding of this line cannot be told. Save the file as UTF-8.", place)
    # µ and ° have the same bytes in every Windows code page that has them.
    return line.decode("cp1252", errors="replace")


def tidy(text: str, source: str) -> tuple[str, list[Mistake]]:
    """Text with plain spaces and line ends, and a mistake for each line indented with a tab."""
    text = re.sub(r"\r+\n?", lambda m: "\n" * (1 if "\n" in m[0] else len(m[0])), text)
    text = text.translate(_PASTED).rstrip("\x1a\0")
    if control := re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff\ud800-\udfff]", text):
        place = Place(source, text.count("\n", 0, control.start()) + 1)
        raise refuse(
            f"This is not plain text: it has the control character U+{ord(control[0]):04X}. "
            "Remove it, or save the file as UTF-8 text.",
            place,
        )
    mistakes = []
    if not text.lstrip().startswith("{"):  # JSON may be indented with tabs
        for number, line in enumerate(text.split("\n"), start=1):
            content = line.lstrip(" \t")
            if content and content[0] != "#" and "\t" in line[: -len(content)]:
                key = (content.partition(":")[0].lstrip("- "),) if ":" in content else ()
                advice = "The line is indented with a tab. Use spaces."
                mistakes.append(Mistake(key, advice, Place(source, number)))
    # Read on with each tab as one step of the file's indentation, to find the other mistakes.
    step = min(map(len, re.findall(r"^ +(?=\w)", text, re.MULTILINE)), default=2)
    text = re.sub(r"(?m)^\t+", lambda m: " " * min(step, 8) * len(m[0]), text)
    return text.replace("\t", " "), mistakes
