"""Numbers as people type them: 1e5, 1E+05, 1d5, 10^5, 2.5×10⁻³."""

import math
import re
from decimal import Decimal

from lcrun.reading.mistakes import show

_LONGEST = 200
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)
    (?: (?:(?P<factor>\d+\.?\d*|\.\d+)\s*[x×*·⋅]\s*)?
        10\s*(?:\^|\*\*)\s*(?P<power>[+-]?\d+(?![\d.])|\([+-]?\d+\))
      | (?P<digits>\d+(?:_\d{3})*(?:\.\d*)?|\.\d+)(?:[eEdD](?P<exponent>[+-]?\d+))?
    )\s*(?P<rest>.*)""",
    re.VERBOSE | re.ASCII | re.DOTALL,
)


def plain(text: str) -> str:
    """Text with typeset minus signs, spaces and exponents in their keyboard form."""
    text = re.sub("[\u2212\u2013\u2010\u2011]", "-", " ".join(text.split()))
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)


def split_number(value: object) -> tuple[Decimal, str] | None:
    """The number that a value starts with and the text after it; None if it starts with none.

    The number is a Decimal, so that 5 um and 5000 nm give the same float.
    Raises ValueError for a spelling that could mean two things, and for NaN and infinity.
    """
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    text = plain(str(value))
    if re.match(r"[+-]?(\.?nan|\.?inf|infinity|∞)(\s|$)", text, re.IGNORECASE):
        raise ValueError(f"{show(value)} is not a finite number.")
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None:
        return None
    _refuse_ambiguous(text)
    digits = match["digits"] or match["factor"] or "1"
    exponent = int((match["exponent"] or match["power"] or "0").strip("()"))
    number = Decimal(f"{match['sign']}{digits}e{max(-9999, min(exponent, 9999))}")
    to_float(number, value)
    return number, match["rest"]


def to_float(number: Decimal, written: object) -> float:
    """The nearest float; a number beyond the range of floats is refused."""
    result = float(number)
    if not math.isfinite(result) or (result == 0 and number != 0):
        size = "large" if result else "small"
        raise ValueError(f"{show(written)} is too {size} to compute with.")
    return result + 0.0  # -0.0 and 0.0 must give the same config


def _refuse_ambiguous(text: str) -> None:
    if re.match(r"[+-]?[1-9]\d{0,2}([,.' ]\d{3})*[,' ]\d{3}(?!\d)", text):
        joined = re.sub(r"(?<=\d)[,' ](?=\d)", "", text)
        either = f" or {text.replace(',', '.')}" if text.count(",") == 1 and "." not in text else ""
        raise ValueError(
            f"{show(text)} has a decimal comma or a thousands separator. Write {joined}{either}."
        )
    if re.match(r"[+-]?\d+,\d", text):
        raise ValueError(f"{show(text)} has a decimal comma. Write {text.replace(',', '.', 1)}.")
    if match := re.match(r"([+-]?)0+(\d.*)", text):
        raise ValueError(
            f"{show(text)} has a leading zero, which YAML takes for octal. "
            f"Write {match[1]}{match[2]}."
        )
