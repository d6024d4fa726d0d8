"""YAML or JSON text to a document, built from PyYAML's events.

Scalars stay text, for each key's own kind to read: YAML's guesses would make 1e5 a string,
010 eight and a boundary called ``no`` false. No tag is ever constructed.
"""

import re
from functools import lru_cache
from typing import Any

import yaml

from lcrun.reading import limits
from lcrun.reading.decoding import tidy
from lcrun.reading.document import TOO_DEEP, TOO_MANY, Document
from lcrun.reading.mistakes import ConfigError, Key, Mistake, Place, refuse, show
from lcrun.reading.numerals import split_number

_CURLY = "“”„‘’‚«»"
_PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")
}
# The start of PyYAML's complaint, and its usual cause.
_ADVICE = {
    "mapping values are not": "Check the indentation and the colon on the line above, "
    "and quote text that holds ': '.",
    "could not find expected ':'": "Write key: value, with a colon and a space.",
    "expected ',' or": "Close each { and [, with commas between the entries.",
    "found unexpected end": "Close the quotation mark.",
    "found unknown escape": "Put text with a \\ in 'single quotes'.",
    "expected escape": "Put text with a \\ in 'single quotes'.",
    "found character": "Put the value in quotes.",
}
# What, on the line of the complaint or just before it, is a likelier cause.
_SLIPS = {
    f"[{_CURLY}]": 'Write straight quotes (") for the curly ones.',
    "^ *```": "Remove the lines with ```, which belong to Markdown.",
    "^ *(//|/\\*)": "Start a comment with #.",
}


@lru_cache(maxsize=4)  # a command may load its config several times
def read_yaml(text: str, source: str, numbered: bool = True) -> Document:
    """Parse text. A mistake that hides the rest raises; others are kept in the document."""
    text, mistakes = tidy(text, source)
    reader = _Reader(text, source, numbered, mistakes)
    try:
        tree = reader.stream()
    except yaml.MarkedYAMLError as error:
        # A tab explains the parser's confusion better than the parser does.
        raise ConfigError(mistakes or [reader.syntax_mistake(error)]) from None
    except (OverflowError, ValueError):  # PyYAML passes any \U escape to chr()
        raise refuse(_ADVICE["expected escape"], Place(source), reader.key) from None
    return Document(tree, reader.places, tuple(reader.mistakes))


class _Reader:
    def __init__(self, text: str, source: str, numbered: bool, mistakes: list[Mistake]) -> None:
        self.text, self.source, self.numbered, self.mistakes = text, source, numbered, [*mistakes]
        self.parser = yaml.SafeLoader(text)
        self.places: dict[Key, Place] = {(): Place(source)}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0
        self.key: Key = ()

    def stream(self) -> Any:
        tree = None
        while event := self.parser.get_event():
            if isinstance(event, yaml.DocumentStartEvent):
                found = self.node(())
                if tree is not None and found is not None:
                    raise refuse("A second document starts here. Keep one.", self.at(event))
                tree = found if tree is None else tree
        return tree

    def node(self, key: Key) -> Any:
        event = self.parser.get_event()
        self.key, before = key, self.count
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise refuse(f"No anchor &{event.anchor} ends above this.", self.at(event), key)
            value, size = self.anchors[event.anchor]
            self.spend(size, event, key)
            return value
        self.spend(1 + len(getattr(event, "value", "")) // 100, event, key)
        if event.tag not in _PLAIN_TAGS:
            raise refuse(f"YAML tags are not read. Remove {show(event.tag)}.", self.at(event), key)
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event, key)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(key, bool(event.flow_style))
        else:
            value = self.mapping(key, event.flow_style)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.count - before)
        return value

    def scalar(self, event: Any, key: Key) -> str | None:
        # JSON writes a character beyond the first plane as two escapes.
        text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        if event.style is None and text in ("", "~", "null", "Null", "NULL"):
            return None
        if event.style is None and text[0] in _CURLY:
            text = text.strip(_CURLY)
            self.note(key, f'These are curly quotes. Write "{text[:60]}".', event)
        return str(text)

    def sequence(self, key: Key, flow: bool) -> list[Any]:
        items: list[Any] = []
        while not self.parser.check_event(yaml.SequenceEndEvent):
            event, index = self.parser.peek_event(), len(items)
            self.places[(*key, index)] = self.at(event)
            item = self.node((*key, index))
            if flow and items and self.cut_at_comma(items[-1], item, event, (*key, index - 1)):
                items[-1] += f", {item}"
            else:
                items.append(item)
        self.parser.get_event()
        return items

    def mapping(self, key: Key, flow: bool) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        last = ""
        while not self.parser.check_event(yaml.MappingEndEvent):
            event = self.parser.peek_event()
            name = self.node(key) if isinstance(event, yaml.ScalarEvent | yaml.AliasEvent) else None
            if not isinstance(name, str):
                raise refuse("Expected a key's name here.", self.at(event), key)
            value = self.node((*key, name))
            rest = flow and value is None and last in own
            if name == "<<":
                merged = self.merge(value, event, key) | merged
            elif rest and self.cut_at_comma(own[last], name, event, (*key, last), mapping=True):
                own[last] += f", {name}"
            elif name in own:
                first = self.places[(*key, name)].line
                also = f" (first on line {first})" if first else ""
                self.note((*key, name), f"The key is repeated{also}. Keep one.", event)
            else:
                own[name], last = value, name
                self.places[(*key, name)] = self.at(event)
        self.parser.get_event()
        return merged | own

    def merge(self, value: Any, event: Any, key: Key) -> dict[str, Any]:
        groups = value if isinstance(value, list) else [value]
        if not all(isinstance(group, dict) for group in groups):
            raise refuse("<< takes the alias of a group of keys.", self.at(event), key)
        return {name: item for group in reversed(groups) for name, item in group.items()}

    def cut_at_comma(
        self, head: Any, tail: Any, event: Any, key: Key, mapping: bool = False
    ) -> bool:
        """Whether ``tail`` is the rest of the value ``head``, which YAML ended at a comma."""
        if not isinstance(head, str) or not isinstance(tail, str) or key == ("name",):
            return False
        start = event.start_mark.index
        quoted = re.search(r"['\"], *$", self.text[max(0, start - 9) : start])
        if len(head) < limits.FORMULA_LENGTH and head.count("(") > head.count(")") and not quoted:
            advice = "Inside {...} or [...] a comma ends the value. Put the formula in quotes."
        elif (
            mapping and len(head) < 30 and re.fullmatch(r"\d,\d", self.text[start - 2 : start + 1])
        ):
            advice = f"{show(f'{head},{tail}')} has a decimal comma. Write {head}.{tail[:30]}."
            try:
                split_number(f"{head},{tail}")
            except ValueError as error:  # it also knows of thousands separators
                advice = str(error)
        else:
            return False
        self.mistakes.append(Mistake(key, advice, self.at(event), spoils_value=True))
        return True

    def spend(self, size: int, event: Any, key: Key) -> None:
        self.count += size
        if len(key) > limits.NESTING or self.count > limits.VALUES:
            raise refuse(
                TOO_MANY if self.count > limits.VALUES else TOO_DEEP, self.at(event), key[:4]
            )

    def note(self, key: Key, text: str, event: Any) -> None:
        self.mistakes.append(Mistake(key, text, self.at(event)))

    def at(self, event: Any) -> Place:
        return Place(self.source, event.start_mark.line + 1 if self.numbered else None)

    def syntax_mistake(self, error: yaml.MarkedYAMLError) -> Mistake:
        problem = error.problem or ""
        advice = next((text for start, text in _ADVICE.items() if problem.startswith(start)), None)
        unclosed = problem.startswith(("could not find", "expected ',' or", "found unexpected end"))
        mark = error.context_mark if unclosed and error.context_mark else error.problem_mark
        line = mark.line + 1 if mark and self.numbered else None
        end = error.problem_mark.line if error.problem_mark else 0
        nearby = self.text.split("\n")[max(0, end - 2) : end + 1]
        slips = (text for slip, text in _SLIPS.items() if any(re.search(slip, n) for n in nearby))
        advice = next(slips, advice)
        text = f"Not valid YAML: {problem}. {advice or 'Check the indentation and the quotes.'}"
        return Mistake(self.key, text, Place(self.source, line))
