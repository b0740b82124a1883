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
# Where an arrow that `recover` wrote comes from.
BASES = ("given", "tested", "implied")
ENDPOINTS = {"tail": "-", "arrow": ">", "arrowhead": ">", "circle": "o"}
IS_DIRECTED = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "ja", "oui", "sí"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "faux", "nein", "non"), False),
}

# What a column or an attribute is called, as `heading` gives it.
MARK_NAMES = ("mark", "marks", "edge mark", "arrow", "orientation", "direction")
FLAG_NAMES = (
    "directed",
    "is directed",
    "oriented",
    "is oriented",
    "directional",
    "is directional",
    "gerichtet",
)
RELATION_NAME = re.compile(
    r"(?:(?:edge|link|arc|shared) ?)?(?:(?:interaction|relation(?:ship)?) ?)?(?:type|kind)?"
)
# In order of preference. A frequency is the share of resampled data sets that show the edge.
STRENGTHS = ["strength", "frequency", "freq", "probability", "prob", "confidence", "stability"]
STRENGTHS += ["combined score", "weight", "score", "link value", "coefficient", "coef", "beta"]
STRENGTHS += ["estimate", "effect size", "correlation", "corr", "cor", "pcor", "importance"]
CORRELATION = re.compile(
    r"\b(?:correlation|p?corr?|rho|pearson|spearman|kendall|similarity|mi|mutual information)\b"
)

# The first pattern that a relation fits gives its mark.
_RELATIONS = {
    r"undirect|ungerichtet|\bno[nt]?.?direct|\bsymmetric|two.way|\bco.?(?:express|regulat|occur|locali|mention)"
    r"|^conflict": LINE,
    r"(?:ed|en)[ _-]?by$|depends[ _-]?on|(?:child|effect|target|downstream)[ _-]of$": BACK,
    r"activat|inhibit|regulat|caus|repress|stimulat|ylat|control|express|promot|induc|creas|cataly|affect"
    r"|influenc|target|suppress|enhanc|block|trigger|produc|preced|leads|drives|protein.dna|^pd$": ARC,
    r"intera[ckg]|\bbind|asso[cz]i|[ck]orrel|covar|complex|physical|genetic|lethal|neighbo|similar|homolog"
    r"|adjacen|connected|\brelated|linked|partner|protein.protein|[ _-]with$|^(?:pp|ppi|gi|gl)$": LINE,
    r"positive|negative|^(?:[+-]?1|[+-]{1,2})$": ARC,
}
_HIDDEN = ("latent", "latents", "unobserved", "hidden", "unmeasured")
_SHARE = re.compile(r"\[([^\[\]]+)\]: ?(\d+(?:[.,]\d+)?(?:[eE]-?\d+)?)")


def looks_like_mark(text: str) -> bool:
    """Whether a word is drawn like an edge, be it one that is not known, such as "==>" or "o?o"."""
    return re.fullmatch(r"[<ox*+|@~=-][?~=-]{1,3}[>ox*+|@~=-]|~~?|=~", text) is not None


@lru_cache(1000)
def relation_mark(word: str) -> str | None:
    """ARC for "activates", BACK for "caused by", LINE for "binds", and None for a word that does not say."""
    word = word.lower().strip("()")
    return next((mark for pattern, mark in _RELATIONS.items() if re.search(pattern, word)), None)


def is_verb(text: str) -> bool:
    """A node can be called "inhibition" too, but hardly "inhibits"."""
    is_inflected = re.search(r"(?:[^sr]s|[ _-](?:with|by|on))$|^\(?p[pd]\)?$", text)
    return bool(is_inflected and len(text) < 40 and relation_mark(text))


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


@lru_cache(1000)
def hiding_values(key: object) -> str | None:
    """A pattern for the values with which a node's attribute of this name says that it is not measured."""
    name = str(key).lower().replace("_", "").removeprefix("is")
    if name in (*_HIDDEN, "observed", "observable", "measured"):
        return "|".join(word for word, is_true in IS_DIRECTED.items() if is_true == (name in _HIDDEN))
    if name == "label":  # DoWhy's examples say no more than this.
        return rf"(?:{'|'.join(_HIDDEN)}) confounders?|.*\((?:unobserved|latent)\)"
    return "|".join(_HIDDEN) if name in ("type", "nodetype", "kind", "class", "role", "status") else None


def is_hidden(attributes: Mapping[Any, object]) -> bool:
    return any(
        (pattern := hiding_values(key))
        and isinstance(value, str | int | float)
        and re.fullmatch(pattern, str(value).lower().strip('"'))
        for key, value in attributes.items()
    )


def bootstrap_frequency(text: str) -> float | None:
    """How often Tetrad saw any edge, from its "[a --> b]:0.6;[no edge]:0.4" or its older "nil:0.4"."""
    text = text.replace(" nil:", " [no edge]:")
    shares = {kind: float(share.replace(",", ".")) for kind, share in _SHARE.findall(text)}
    if not shares:
        return None
    return round(
        shares.get("edge", 1 - shares["no edge"] if "no edge" in shares else sum(shares.values())), 12
    )
