"""Exact amounts: costs, importances and budgets never pass through float arithmetic."""

import math
from collections.abc import Collection, Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from sepopt.core.errors import InputError

Exact = int | Fraction
Number = int | float
# What callers may pass for an amount.
Amount = int | float | Fraction | Decimal | str

DECIMAL_DIGITS = 12
_LARGEST_EXPONENT = 200


def exact(value: object, what: str) -> Exact:
    """A finite, non-negative amount. A float means the decimal that it prints as: 0.1 is 1/10."""
    if type(value) is int and 0 <= value < 1 << 600:
        return value
    if isinstance(value, Fraction):
        number = value
    elif isinstance(value, Integral) and abs(int(value)) < 1 << 600:
        number = Fraction(int(value))
    elif isinstance(value, Real | Decimal | str):
        number = Fraction(_finite_decimal(value, what))
    else:
        raise InputError(f"{what} is {value!r}, which is not a number. Give a number of 0 or more.")
    if number < 0:
        raise InputError(f"{what} is {value}, which is negative. Give a number of 0 or more.")
    return number.numerator if number.denominator == 1 else number


def are_exact(values: Collection[Any]) -> bool:
    """Whether `exact` would return each as it is. It asks without a Python call for each."""
    return set(map(type, values)) == {int} and min(values) >= 0 and max(values) < 1 << 600


def _finite_decimal(value: object, what: str) -> Decimal:
    try:
        number = Decimal(str(value).strip())
    except InvalidOperation:
        raise InputError(f'{what} is "{value}", which is not a number. Give a number of 0 or more.') from None
    if not number.is_finite():
        raise InputError(f"{what} is {value}. Give a finite number of 0 or more.")
    if number and abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise InputError(f"{what} is {number:.3g}, outside 1e-200 to 1e200. Change the unit.")
    return number


def is_infinite(value: object) -> bool:
    """Whether a cost says "cannot be intervened on"."""
    if isinstance(value, str):
        return value.strip().casefold() in ("inf", "+inf", "infinity")
    return isinstance(value, Real | Decimal) and str(value).casefold() in ("inf", "infinity")


def is_rounded(given: object, value: Exact) -> bool:
    """Whether an amount has more digits than anyone types, as the float 1/3 does.

    A `Decimal` means every digit, and a short fraction is no rounding of anything.
    """
    if isinstance(given, Decimal | str) or value.denominator < (10**9 if isinstance(given, Fraction) else 2):
        return False
    return float(f"{float(value):.{DECIMAL_DIGITS}g}") != float(value)


def whole_multiples(values: Iterable[Exact]) -> tuple[list[int], Fraction]:
    """The values as integers without a common factor, and the unit that they count."""
    values = list(values)
    if are_exact(values) and math.gcd(*set(map(int, values))) == 1:
        return list(map(int, values)), Fraction(1)
    scale = math.lcm(*{value.denominator for value in values})
    scaled = [value.numerator * (scale // value.denominator) for value in values]
    common = math.gcd(*set(scaled)) or 1
    return [value // common for value in scaled], Fraction(common, scale)


def plain(value: Exact) -> Number:
    """An amount as callers and JSON expect it: an int if it is whole, else the nearest float."""
    return value.numerator if value.denominator == 1 else float(value)


def whole_number(value: object, what: str, least: int = 0) -> int:
    """A count of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} is {value!r}. Give a whole number of {least} or more.")
    return int(value)
