"""What the columns of a table are called."""

import re
from collections.abc import Iterator, Sequence

from sepopt.io.tables.table import Row, heading

Ends = tuple[int, int]

TOTALS = ("total", "totals", "sum", "grand total")

_FROM = {"from", "source", "src", "cause", "parent", "regulator", "tail", "tf", "origin", "start", "upstream"}
_FROM |= {"von", "quelle", "ursache", "origen", "causa", "transcription factor", "predictor", "sender"}
_FROM |= {"predecessor", "ancestor", "ligand", "kinase"}
_TO = {"to", "target", "tgt", "dst", "dest", "destination", "effect", "child", "head", "end", "downstream"}
_TO |= {"nach", "ziel", "wirkung", "destino", "efecto", "cible", "regulated", "sink", "response", "receiver"}
_TO |= {"successor", "descendant", "receptor", "substrate"}
# These head other things too: "source" a column of citations, "effect" one of signs.
_VAGUE = {"source", "effect", "start", "end"}
_THINGS = "node|gene|vertex|variable|protein|interactor|item|entity|participant|feature|var|name|id|symbol"
_FILLER = re.compile(rf"(?:{_THINGS}|label|genesymbol|arc|edge|link)s?")
_SERIES = (("1", "2", "3"), ("a", "b", "c"), ("i", "j", "k"), ("0", "1", "2"))
# Headings that could as well be the names of two nodes.
_WEAK = re.compile(r"(v|x|n|col|column|field|level) [01]\|\1 [12]|u\|v|i\|j|x\|y|0\|1|row\|col(umn)?")
_WEAK_FROM = {"exposure", "treatment", "independent", "input", "driver", "enzyme", "subject"}
_WEAK_TO = {"outcome", "dependent", "output", "object"}
# Only as a pair are these a header.
_WEAK_PAIRS = re.findall(
    r"(\w+)/(\w+)",
    """de/para de/vers de/a da/a desde/hacia desde/hasta van/naar od/do fra/til från/till origine/destinazione
    origine/destination origem/destino causa/effetto causa/efeito cause/effet oorzaak/gevolg padre/hijo
    parent/enfant eltern/kind источник/цель 起点/终点 原因/结果 原因/結果 first/second
    lhs/rhs begin/finish ego/alter regulatory/target influencer/influenced parent/node parents/node
    parent/variable parents/variable node/neighbor node/neighbour""",
)
_STRONGEST = (("from", "to"), ("source", "target"), ("cause", "effect"))


def find_ends(row: Row) -> Ends | None:
    """The columns of an edge's two ends, if this row names them."""
    names = [heading(text) for text in row[:100]]
    if tuple(names[:2]) in _STRONGEST:
        return 0, 1
    if names[:3] == ["head", "relation", "tail"]:  # A knowledge graph's triple starts at its head.
        return 0, 2
    cores = list(map(_core, names))
    named = _first_pair(cores, _FROM, _TO)
    if named and not _VAGUE.issuperset(cores[end] for end in named):
        return named
    # BioGRID and STRING give each end by several identifiers.
    twins = sorted(_twins(names), key=lambda ends: not re.search("symbol|preferred", names[ends[0]]))
    return next(iter(twins), None) or named or _qualified_pair(names)


def likely_ends(header: Row) -> Ends | None:
    """As `find_ends`, for a row that is known to be a header."""
    names = [heading(text) for text in header[:100]]
    cores = list(map(_core, names))
    words = [core or name for core, name in zip(cores, names, strict=True)]
    pairs = (_first_pair(words, {u}, {v}) for u, v in _WEAK_PAIRS)
    weak = _first_pair(cores, _FROM | _WEAK_FROM, _TO | _WEAK_TO)
    return find_ends(header) or weak or next(filter(None, pairs), None)


def is_twin_header(first: str, second: str) -> bool:
    """Whether two headings only number the ends, as gene1 and gene2 do, and so state no direction."""
    return any(_twins([heading(first), heading(second)]))


def is_certain_header(first: str, second: str) -> bool:
    """Whether no graph would have an edge between nodes of these names."""
    return (heading(first), heading(second)) in _STRONGEST


def is_weak_header(first: str, second: str) -> bool:
    names = [heading(first), heading(second)]
    return bool(
        likely_ends(names)
        or _core(names[0]) in _FROM
        or _core(names[1]) in _TO
        or all(re.search(r"\b(?:node|vertex|variable|var|column)s?\b", name) for name in names)
        or _WEAK.fullmatch("|".join(names))
    )


def first_column(row: Row, words: Sequence[str]) -> int | None:
    """The column headed by the earliest of the words, alone or among a few others."""
    names = [heading(text) for text in row[:100]]
    for word in words:
        if word in names:
            return names.index(word)
        for column, name in enumerate(names):
            if word in name.split() and len(name.split()) <= 5:
                return column
    return None


def _core(name: str) -> str:
    words = re.sub(
        r"^(from|to|source|target|start|end|parent|child)(?=node$|id$|gene$)", r"\1 ", name
    ).split()
    return " ".join(word for word in words if not _FILLER.fullmatch(word))


def _first_pair(cores: Row, firsts: set[str], seconds: set[str]) -> Ends | None:
    def rank(column: int) -> tuple[bool, bool]:
        return cores[column] not in ("from", "to"), cores[column] in _VAGUE

    u, v = ([c for c, core in enumerate(cores) if core in words] for words in (firsts, seconds))
    return (min(u, key=rank), min(v, key=rank)) if u and v else None


def _twins(names: Row) -> Iterator[Ends]:
    """Headings that differ only as 1 and 2, or A and B. With a third like them, they are a matrix's nodes."""
    for column, name in enumerate(names):
        words = re.sub(rf"\b({_THINGS})([ab])\b", r"\1 \2", name).split()
        for i, word in enumerate(words) if any(map(_FILLER.fullmatch, words)) else ():
            for series in _SERIES:
                if word == series[0]:
                    second, third = ("".join([*words[:i], other, *words[i + 1 :]]) for other in series[1:])
                    joined = [other.replace(" ", "") for other in names]
                    is_later = word == "1" and "".join([*words[:i], "0", *words[i + 1 :]]) in joined
                    if second in joined and third not in joined and not is_later:
                        yield column, joined.index(second)


def _qualified_pair(names: Row) -> Ends | None:
    """Such as "from species" and "to species", or "Cause factor" and "Effect factor"."""
    for column, name in enumerate(names):
        words = name.split()
        for first, second in _STRONGEST if len(words) > 1 else ():
            other = " ".join(second if word == first else word for word in words)
            if other != name and other in names:
                return column, names.index(other)
    return _first_pair([name.partition(" ")[0] for name in names], {"from"}, {"to"})
