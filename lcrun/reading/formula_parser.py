"""Formula text to a tree, by precedence climbing. Nothing outside the whitelist parses."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from lcrun.reading import limits
from lcrun.reading.formula_functions import ARGUMENTS, VARIABLES
from lcrun.reading.mistakes import choices, show
from lcrun.reading.numerals import split_number

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*|°)|(?P<sign>\*\*|[<>=!]=|\S)"
)
_SPELLINGS = {"^": "**", "×": "*", "·": "*", "π": "pi", "ln": "log"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")
}
_COMPARISON, _UNARY = 1, 4
_BINDING = dict.fromkeys(("<", ">", "<=", ">="), _COMPARISON) | {
    "+": 2, "-": 2, "*": 3, "/": 3, "**": 5,
}  # fmt: skip
_UNIT = re.compile(r"°|deg\w*|rad|radians?|[nuµμmck]?[mV]|microns?|volts?")
_NO_UNITS = "A formula takes no units: it works in metres, radians and volts (2e-6, pi/2, 1.5)."


@dataclass(frozen=True)
class Node:
    """A number, a variable, or an operation on other nodes, and its column in the text."""

    head: float | str
    column: int
    arguments: tuple["Node", ...] = ()
    depth: int = 1


class _Token(NamedTuple):
    kind: str | None
    text: str
    column: int


def parse(text: str) -> Node:
    """The tree of a one-line formula. Raises ValueError with the mistake shown at its place."""
    if len(text) > limits.FORMULA_LENGTH:
        raise ValueError(
            f"The formula has {len(text)} characters; the limit is {limits.FORMULA_LENGTH}."
        )
    parser = _Parser(text)
    tree = parser.expression(0, 1)
    parser.expect("")
    return tree


def point_at(text: str, column: int) -> str:
    """Two more lines for a message: the formula, and a caret under one column."""
    start = max(0, column - 45)
    before = ("..." if start else "") + text[start:column]
    after = text[column : column + 25] + ("..." if len(text) > column + 25 else "")
    return f"\n    {before}{after}\n    {' ' * len(before)}^"


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        tokens = [
            _Token(match.lastgroup, _SPELLINGS.get(match[0], match[0]), match.start())
            for match in _TOKEN.finditer(text)
        ]
        self.ahead = [_Token("end", "", len(text)), *reversed(tokens)]

    def expression(self, binding: int, level: int) -> Node:
        """Read on while the operators bind more tightly than ``binding``."""
        self.check_depth(level, self.ahead[-1])
        left = self.operand(level)
        while _BINDING.get(self.ahead[-1].text, 0) > binding:
            sign = self.ahead.pop()
            own = _BINDING[sign.text]
            right = self.expression(_UNARY if sign.text == "**" else own, level + 1)
            left = self.apply(sign.text, sign, left, right)
            if own == _COMPARISON == _BINDING.get(self.ahead[-1].text):
                raise self.mistake(self.ahead[-1], "For a < x < b, write (a < x) * (x < b).")
        return left

    def operand(self, level: int) -> Node:
        token = self.ahead.pop()
        if token.kind == "number":
            return self.number(token)
        if token.kind == "name":
            return self.call(token, level) if token.text in ARGUMENTS else self.variable(token)
        if token.text in ("+", "-"):
            inner = self.expression(_UNARY, level + 1)
            return inner if token.text == "+" else self.apply("negate", token, inner)
        if token.text == "(":
            inner = self.expression(0, level + 1)
            self.expect(")")
            return inner
        found = f"not {show(token.text)}" if token.text else "but the formula ends"
        raise self.mistake(token, f"Expected a number, a name or '(', {found}.")

    def number(self, token: _Token) -> Node:
        try:
            found = split_number(token.text)
        except ValueError as error:
            raise self.mistake(token, str(error)) from None
        if found is None:
            raise self.mistake(token, "This number has too many digits.")
        return Node(float(found[0]), token.column)

    def variable(self, token: _Token) -> Node:
        if token.text in VARIABLES:
            return Node(token.text, token.column)
        if _UNIT.fullmatch(token.text):
            raise self.mistake(token, _NO_UNITS)
        called = self.ahead[-1].text == "("
        what, names = ("function", tuple(ARGUMENTS)) if called else ("variable", VARIABLES)
        offer = choices(token.text, names, what + "s")
        raise self.mistake(token, f"Unknown {what} {show(token.text)} in the formula. {offer}")

    def call(self, name: _Token, level: int) -> Node:
        if self.ahead.pop().text != "(":
            raise self.mistake(name, f"{name.text} is a function. Write {name.text}(...).")
        arguments = [self.expression(0, level + 1)]
        while self.ahead[-1].text == ",":
            self.ahead.pop()
            arguments.append(self.expression(0, level + 1))
        self.expect(")")
        if len(arguments) not in (counts := ARGUMENTS[name.text]):
            wanted = " or ".join(map(str, counts)) + (
                " arguments" if counts[0] > 1 else " argument"
            )
            raise self.mistake(name, f"{name.text} takes {wanted}, not {len(arguments)}.")
        return self.apply(name.text, name, *arguments)

    def expect(self, closing: str) -> None:
        token = self.ahead.pop()
        if token.text == closing:
            return
        if token.kind == "end":
            raise self.mistake(token, "The formula lacks a ')'.")
        if _UNIT.fullmatch(token.text):
            raise self.mistake(token, _NO_UNITS)
        if token.kind != "sign" or token.text == "(":
            raise self.mistake(
                token, f"An operator such as * is missing before {show(token.text)}."
            )
        hint = {
            ")": " It has no '(' before it.",
            ",": " For a decimal comma, write a point.",
            "%": " Write mod(a, b).",
        }.get(token.text, " The operators are + - * / ** ^ < > <= >=.")
        raise self.mistake(token, f"Unexpected {show(token.text)} in the formula.{hint}")

    def apply(self, head: str, token: _Token, *arguments: Node) -> Node:
        depth = 1 + max(argument.depth for argument in arguments)
        self.check_depth(depth, token)
        return Node(head, token.column, arguments, depth)

    def check_depth(self, depth: int, token: _Token) -> None:
        if depth > limits.FORMULA_DEPTH:
            raise self.mistake(
                token, f"The formula is too deep; the limit is {limits.FORMULA_DEPTH} levels."
            )

    def mistake(self, token: _Token, message: str) -> ValueError:
        return ValueError(message + point_at(self.text, token.column))
