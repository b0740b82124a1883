"""JSON, XML and a cursor over the tokens of other texts, with errors that name the line."""

import io
import json
import re
from typing import TYPE_CHECKING, Any

from sepopt.core.errors import InputError
from sepopt.io import limits
from sepopt.io.source import Source, quoted

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def parse_json(source: Source) -> Any:
    """Numbers stay text, so that names keep their spelling and costs their digits."""
    try:
        return json.loads(source.text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is broken ({error.msg}). Correct it.", error.lineno) from None
    except RecursionError:
        raise source.error(
            "the JSON has too many levels of nesting. Give a flat list of nodes and edges."
        ) from None


def parse_xml(source: Source, text: str) -> "Element":
    """The tree, with tags and attributes that have no namespace."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            if event == "end":
                element.tag = element.tag.rpartition("}")[2]
                if "}" in "".join(element.attrib):
                    element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
            elif depth > limits.MOST_NESTING:
                limits.check_limit(source.name, depth, limits.MOST_NESTING, "levels of nesting")
    except DefusedXmlException:
        raise source.error(
            "it declares XML entities, which are not expanded. Write their text out."
        ) from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(text.lstrip()))
        raise source.error(f"the XML is broken ({str(error).partition(':')[0]}). Correct it.", line) from None
    root: Element = element
    return root


class Tokens:
    """The pattern skips blanks and comments, and then matches one named group: the token's kind."""

    def __init__(self, source: Source, pattern: re.Pattern[str], start: int = 0) -> None:
        self.source, self._pattern, self._text = source, pattern, source.text
        self.kind = self.value = ""
        self.start = self.end = start
        self.take()

    def take(self) -> str:
        """Return the current token and move on. At the end of the text, the kind is "end"."""
        value = self.value
        found = self._pattern.match(self._text, self.end)
        assert found and found.lastgroup, "a pattern ends with alternatives for any character and for none"
        self.kind = found.lastgroup
        self.value, self.start, self.end = found[self.kind], found.start(self.kind), found.end()
        return value

    def accept(self, sign: str) -> bool:
        """Move past this punctuation, if it is next."""
        if self.value != sign or self.kind != "sign":
            return False
        self.take()
        return True

    def is_next(self, pattern: re.Pattern[str]) -> bool:
        return pattern.match(self._text, self.start) is not None

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.unexpected(f'"{sign}"')

    def unexpected(self, wanted: str) -> InputError:
        found = "the file ends" if self.kind == "end" else f"there is {quoted(self.value)}"
        return self.source.error(
            f"{found} where {wanted} should be. Correct it.", self.source.line_at(self.start)
        )

    def check_depth(self, depth: int) -> None:
        limits.check_limit(self.source.name, depth, limits.MOST_NESTING, "levels of nesting")
