"""JSON and XML, with errors that name the line."""

import io
import json
from typing import TYPE_CHECKING, Any

from sepopt.io import limits
from sepopt.io.source import Source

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
