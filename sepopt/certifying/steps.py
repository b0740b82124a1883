"""Steps of an argument. Many are found, and only those that the proof cites are written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

Group = Sequence["int | Step"]


@dataclass(eq=False)
class Step:
    """A rule and its groups of numbers, in which another step stands for its line.

    A step that is dear to justify has a `search` that returns its groups. `size` is the sum of the
    magnitudes in its inequality, which bounds the harm of rounding its multiplier.
    """

    rule: str
    groups: Sequence[Group] = ()
    search: Callable[[], Sequence[Group]] | None = None
    size: int = 0

    def justify(self) -> None:
        if self.search:
            self.groups, self.search = self.search(), None


class Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._numbers: dict[Step, int] = {}
        self._written: dict[str, int] = {}

    def write(self, rule: str, *groups: Iterable[int | Step]) -> int:
        """Write a line, after the steps that it cites, and return its number. The claim is line 1."""
        self.lines.append(self._text(rule, groups))
        return len(self.lines) + 1

    def cite(self, step: Step) -> int:
        if step not in self._numbers:
            text = self._text(step.rule, step.groups)
            if text not in self._written:  # The checker takes no step twice.
                self.lines.append(text)
                self._written[text] = len(self.lines) + 1
            line = self._written[text]
            self._numbers[step] = -line if step.rule == "profiles" else line
        return self._numbers[step]

    def end(self, times: int, cited: Iterable[int]) -> None:
        """End a goal. The next cannot cite its lines."""
        self.write("end", [times], cited)
        self._written.clear()

    def _text(self, rule: str, groups: Iterable[Iterable[int | Step]]) -> str:
        numbers = ([self.cite(x) if isinstance(x, Step) else x for x in group] for group in groups)
        return f"{rule} {' ; '.join(' '.join(map(str, group)) for group in numbers)}".rstrip() + "\n"
