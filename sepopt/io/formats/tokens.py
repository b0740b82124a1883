"""A cursor over the tokens of a text."""

import re

from sepopt.core.errors import InputError
from sepopt.io import limits
from sepopt.io.source import Source, quoted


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
