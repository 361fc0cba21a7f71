"""Rounding an exact value, once, to its published decimals."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal

Rounding = Literal["half-away", "half-even"]


def rounded(value: Fraction | Decimal, decimals: int, rounding: Rounding = "half-away") -> Decimal:
    numerator, denominator = value.as_integer_ratio()
    units, rest = divmod(abs(numerator) * 10**decimals, denominator)
    tie_goes_out = rounding == "half-away" or units % 2 == 1
    if 2 * rest > denominator or (2 * rest == denominator and tie_goes_out):
        units += 1
    return Decimal(f"{-units if numerator < 0 else units}e-{decimals}")


def as_written(value: float) -> Decimal:
    """The decimal that a float was read from. Twelve decimals shed any binary noise."""
    return Decimal(repr(round(float(value), 12)))
