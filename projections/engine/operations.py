"""The arithmetic that rules may use: how each step is worked, and how it is written down."""

from collections.abc import Callable
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from functools import reduce
from typing import NamedTuple

# Named contexts, so that a caller's own decimal settings never change a figure.
ARITHMETIC = Context(prec=28)
EXACT = Context(prec=500)

ADDITION, PRODUCT, ATOM = 1, 2, 3


class Operation(NamedTuple):
    apply: Callable[..., Decimal]
    text: str
    excel: str
    binding: int = ATOM
    # With a joiner it takes any number of operands.
    joiner: tuple[str, str] | None = None


def to_places(value: Decimal, places: Decimal | int, rounding: str = ROUND_HALF_UP) -> Decimal:
    return value.quantize(Decimal((0, (1,), -int(places))), rounding, EXACT)


ADD = Operation(lambda *terms: reduce(ARITHMETIC.add, terms), "{}", "{}", ADDITION, (" + ", "+"))
SUBTRACT = Operation(ARITHMETIC.subtract, "{} − {}", "{}-{}", ADDITION)
MULTIPLY = Operation(ARITHMETIC.multiply, "{} × {}", "{}*{}", PRODUCT)
DIVIDE = Operation(ARITHMETIC.divide, "{} ÷ {}", "{}/{}", PRODUCT)
NEGATE = Operation(ARITHMETIC.minus, "−{}", "-{}", PRODUCT)
ROOT = Operation(ARITHMETIC.sqrt, "√({})", "SQRT({})")
POWER = Operation(ARITHMETIC.power, "power({}, {})", "POWER({},{})")
LEAST = Operation(lambda *terms: min(terms), "min({})", "MIN({})", ATOM, (", ", ","))
GREATEST = Operation(lambda *terms: max(terms), "max({})", "MAX({})", ATOM, (", ", ","))
ROUND = Operation(to_places, "round({}, {})", "ROUND({},{})")
ROUND_DOWN = Operation(
    lambda value, places: to_places(value, places, ROUND_FLOOR),
    "round_down({}, {})",
    # The inner ROUND keeps Excel's binary 2.9999999999 from dropping to 2.
    "INT(ROUND(({0})*10^{1},6))/10^{1}",
)
# A nil amount earns nil interest at any rate, so the rate need not be known.
STAYS_NIL = Operation(lambda nil: nil, "{}", 'IF({}=0,0,"unknown")')
SAME = Operation(lambda value: value, "{}", "{}")
# Marks where a figure is taken as it was known at an earlier moment.
AS_KNOWN = Operation(lambda value: value, "{}", "{}", ADDITION)
# Marks the result of a network's own formula.
AS_STATED = Operation(lambda value: value, "{}", "{}", ADDITION)
