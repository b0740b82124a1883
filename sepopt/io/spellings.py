"""How tools and people write an edge's mark, its strength, and that a node is hidden."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from sepopt.core.marks import ARC, BACK, BOTH, LINE, MARKS
from sepopt.io.tables.table import heading

SYMBOLS = {
    **{mark: mark for mark in MARKS},
    **{mark.replace("o", "@"): mark for mark in MARKS},  # dagitty
    **{mark.replace("o", "x"): mark for mark in MARKS},  # tigramite: the tests disagree about this end.
    **{"x-o": "o-o", "o-x": "o-o"},
    **dict.fromkeys(("->", "→", "=>", "-|", "--|", "⊣"), ARC),
    **{"<-": BACK, "←": BACK, "--": LINE, "↔": BOTH, "<-->": BOTH, "—": LINE},
    **{"o>": "o->", "<o": "<-o", "<>": BOTH},  # pgmpy
}
MARK_WORDS = {
    **SYMBOLS,
    **{"directed": ARC, "oriented": ARC, "bidirected": BOTH, "mutual": BOTH, "confounded": BOTH},
    **dict.fromkeys(("undirected", "unoriented", "undecided", "bidirectional"), LINE),
    **{"nondirected": "o-o", "partially directed": "o->", "partially oriented": "o->"},
}
ENDPOINTS = {"tail": "-", "arrow": ">", "arrowhead": ">", "circle": "o"}
IS_DIRECTED = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "faux"), False),
}

# What a column or an attribute is called, as `heading` gives it.
MARK_NAMES = ("mark", "marks", "edge mark", "arrow", "orientation", "direction")
FLAG_NAMES = ("directed", "is directed", "oriented", "is oriented", "directional", "is directional")
RELATION_NAME = re.compile(
    r"(?:(?:edge|link|arc|shared) ?)?(?:(?:interaction|relation(?:ship)?) ?)?(?:type|kind)?"
)
# In order of preference. A frequency is the share of resampled data sets that show the edge.
FREQUENCIES = ("strength", "frequency", "freq", "probability", "prob", "confidence", "stability")
STRENGTHS = [*FREQUENCIES, "combined score", "weight", "score", "link value", "coefficient", "coef", "beta"]
STRENGTHS += ["estimate", "effect size", "correlation", "corr", "cor", "pcor", "importance"]
CORRELATION = re.compile(
    r"\b(?:correlation|p?corr?|rho|pearson|spearman|kendall|similarity|mi|mutual information)\b"
)

_SYMMETRIC = r"undirect|\bco.?(?:express|regulat|occur|locali|mention)"
_DIRECTED = (
    r"activat|inhibit|regulat|caus|repress|stimulat|ylat|control|express|promot|induc|creas|cataly|affect"
    r"|influenc|target|positive|negative|protein.dna|^(?:pd|[+-]?1|[+-]{1,2})$"
)
_MUTUAL = (
    r"interact|\bbind|associat|correlat|covar|complex|physical|neighbo|similar|adjacen|connected|\brelated"
    r"|linked|protein.protein|^(?:pp|ppi|gi|gl|genetic)$"
)
_HIDDEN = ("latent", "latents", "unobserved", "hidden", "unmeasured")
_SHARE = re.compile(r"\[([^\[\]]+)\]: ?(\d+(?:[.,]\d+)?(?:[eE]-?\d+)?)")


def looks_like_mark(text: str) -> bool:
    """Whether a word is drawn like an edge, be it one that is not known, such as "==>" or "o?o"."""
    return re.fullmatch(r"[<ox*+|@~=-][?~=-]{1,3}[>ox*+|@~=-]|~~?|=~", text) is not None


@lru_cache(1000)
def relation_mark(word: str) -> str | None:
    """ARC for "activates", LINE for "interacts with", and None for a word that does not say."""
    for pattern, mark in ((_SYMMETRIC, LINE), (_DIRECTED, ARC), (_MUTUAL, LINE)):
        if re.search(pattern, word.lower()):
            return mark
    return None


@lru_cache(1000)
def role_of(name: object) -> str | None:
    """What an edge's column or attribute of this name holds: "mark", "flag", "relation" or "strength"."""
    name = heading(name) if isinstance(name, str) else ""
    if name in MARK_NAMES or name.startswith("link type"):
        return "mark"
    if name in FLAG_NAMES:
        return "flag"
    if name in STRENGTHS:
        return "strength"
    return "relation" if name and RELATION_NAME.fullmatch(name) else None


def is_hidden(attributes: Mapping[Any, object]) -> bool:
    """Whether a node's attributes say that it is not measured."""
    for key, value in attributes.items():
        if key == "cost":
            continue
        key = str(key).lower().replace("_", "").removeprefix("is")
        text = str(value).lower().strip('"') if isinstance(value, str | int | float) else ""
        if key in (*_HIDDEN, "observed", "measured") and IS_DIRECTED.get(text) is (key in _HIDDEN):
            return True
        if key in ("type", "nodetype", "kind", "role", "status") and text in _HIDDEN:
            return True
        if key == "label" and text == "unobserved confounders":  # DoWhy's examples say no more than this.
            return True
    return False


def bootstrap_frequency(text: str) -> float | None:
    """How often Tetrad saw any edge, from its "[a --> b]:0.6;[no edge]:0.4"."""
    shares = {kind: float(share.replace(",", ".")) for kind, share in _SHARE.findall(text)}
    if not shares:
        return None
    return round(
        shares.get("edge", 1 - shares["no edge"] if "no edge" in shares else sum(shares.values())), 12
    )
