"""The two errors that callers can meet, and help with wording them."""

from collections.abc import Hashable, Iterable, Sequence


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the way out.

    Examples:
        >>> import sepopt
        >>> try:
        ...     sepopt.solve([("Raf", "Mek")], forbid=["Rafl"])
        ... except InputError as error:
        ...     print(error)
        The forbidden node "Rafl" is not in the graph. Did you mean "Raf"?
    """


class VerificationError(RuntimeError):
    """Two independent computations disagree, so no answer is returned. This is a fault in sepopt.

    Examples:
        Code that handles bad input does not swallow it:

        >>> issubclass(VerificationError, InputError)
        False
    """


def did_you_mean(name: object, known: Iterable[Hashable]) -> str:
    """A sentence that suggests the closest known name, with a leading space; empty if none is close."""
    from difflib import get_close_matches

    by_folded = {str(other).casefold(): other for other in known}
    close = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.7)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""


def listing(items: Sequence[object], most: int = 12) -> str:
    """Items as prose: "a, b and c", or the first `most` and a count of the others."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most} more")
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 edge", "2 edges"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
