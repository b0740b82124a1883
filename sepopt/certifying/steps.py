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

    def write(self, rule: str, *groups: Iterable[int | Step]) -> int:
        """Write a line, after the steps that it cites, and return its number. The claim is line 1."""
        texts = [
            " ".join([str(self.cite(x) if isinstance(x, Step) else x) for x in group]) for group in groups
        ]
        self.lines.append(f"{rule} {' ; '.join(texts)}".rstrip() + "\n")
        return len(self.lines) + 1

    def cite(self, step: Step) -> int:
        if step not in self._numbers:
            line = self.write(step.rule, *step.groups)
            self._numbers[step] = -line if step.rule == "profiles" else line
        return self._numbers[step]
