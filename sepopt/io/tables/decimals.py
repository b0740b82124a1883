"""A column of amounts as people write them: "1.234,50 €", "$1,234.50", "1 234", "inf"."""

import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction

from sepopt.core.amounts import Exact, exact, is_infinite
from sepopt.core.errors import InputError
from sepopt.io.source import quoted
from sepopt.io.tables.table import Row, Table, cell, value_of

DECIMAL_MARKS = {"point": ".", "comma": ","}

_CODES = r"USD|EUR|GBP|CHF|JPY|CNY|RMB|CAD|AUD|NZD|INR|SEK|NOK|DKK|PLN|CZK|BRL|kr\.?|zł|Kč|Fr\.|Rs\.?"
_SIGN = rf"(?:{_CODES}|[A-Z]{{0,2}}[$£¥€₹₩₽₺₪])"
_AMOUNT = re.compile(rf"([+-]?) ?({_SIGN})? ?(-?[\d.,][\d.,' ]*?(?:[eE][+-]?\d+)?)(?:[.,]-+)? ?({_SIGN})?")
# Groups of three, or India's groups of two before the last.
_GRAMMARS = {
    mark: re.compile(
        rf"-?(?:\d*|[1-9]\d{{0,2}}([{other}' ])(?:\d{{2,3}}\1)*\d{{3}})(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_amount(text: str) -> bool:
    return (
        isinstance(value_of(text), Fraction) or is_infinite(text) or text == "∞" or _parts(text) is not None
    )


def read_amounts(
    table: Table, column: int, what: Callable[[Row], str], may_guess: bool = True
) -> list[Exact | float]:
    """The exact value of a column in each row. Only infinity is a float.

    If it `may_guess`, the custom that goes with a delimiter or currency settles "1,234", with a notice.
    """
    cells = [cell(row, column) for row in table.rows]
    parts = [None if text.isdecimal() else _parts(text) for text in cells]
    if len(currencies := sorted({part[1] for part in parts if part and part[1]})) > 1:
        raise table.source.error(f"it mixes {currencies[0]} and {currencies[1]}. Use one currency.")
    # A subclass of str is a number that a workbook stores as such.
    typed = {i: part[0] for i, part in enumerate(parts) if part and type(cells[i]) is str}
    mark = _decimal_mark(table, typed, "".join(currencies), may_guess)
    amounts: list[Exact | float] = []
    for i, text in enumerate(cells):
        if text.isdecimal() and len(text) < 20:
            amounts.append(int(text))
            continue
        place = table.source.place(table.lines[i])
        if not text:
            raise InputError(f"{place}: {what(table.rows[i])} is missing. Give a number of 0 or more.")
        if i in typed:
            if not _GRAMMARS[mark].fullmatch(typed[i]):
                name = "point" if mark == "." else "comma"
                raise InputError(
                    f"{place}: {quoted(text)} is not a number with a decimal {name}. Correct it."
                )
            text = re.sub(rf"[^\d{mark}eE+-]", "", typed[i]).replace(",", ".")
        value = " ".join(text.split()) if type(text) is str else value_of(text)
        infinite = text == "∞" or is_infinite(text)
        amounts.append(math.inf if infinite else exact(value, f"{place}: {what(table.rows[i])}"))
    return amounts


def as_attribute(amount: Exact | float) -> Exact | float:
    """An int, or a float if it prints as exactly this amount, or else the fraction itself."""
    if isinstance(amount, Fraction) and Fraction(repr(float(amount))) == amount:
        return float(amount)
    return amount


def _parts(text: str) -> tuple[str, str] | None:
    """The number and the currency."""
    found = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", text[:500]).replace("−", "-").replace("’", "'"))
    if not found or len(text) > 500:
        return None
    number = found[1].strip("+") + found[3].strip()
    if not any(grammar.fullmatch(number) for grammar in _GRAMMARS.values()):
        return None
    currency = found[2] or found[4] or ""
    return number, {"EUR": "€", "USD": "$", "US$": "$", "GBP": "£"}.get(currency, currency)


def _decimal_mark(table: Table, numbers: dict[int, str], currency: str, may_guess: bool) -> str:
    """One mark for the whole column. Only a number such as 1,234 or 1.234 can be read with both."""
    if stated := table.source.choices.decimal:
        return DECIMAL_MARKS[stated]
    doubtful = None
    for i, number in numbers.items():
        possible = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(number)]
        if len(possible) == 1:
            return possible[0]
        if doubtful is None and ("." in number or "," in number):
            doubtful = i
    if doubtful is None:
        return "."
    number, line = numbers[doubtful], table.lines[doubtful]
    if "." in number and table.delimiter != ";" and currency in ("", "$", "£"):
        return "."
    if may_guess and (currency in ("$", "£") or (table.delimiter == "," and not currency)):
        mark = "."
    elif may_guess and table.delimiter == ";" and (currency or "," in number):
        mark = ","
    else:
        whole = re.sub("[.,]", "", number)
        raise table.source.error(
            f'"{number}" could be {whole} or a thousandth of that. Say which with --decimal point or '
            "--decimal comma.",
            line,
        )
    value = number.replace("," if mark == "." else ".", "").replace(",", ".")
    other = "comma" if mark == "." else "point"
    table.source.note(f'"{number}" was read as {value}. If that is wrong, pass --decimal {other}.', line)
    return mark
