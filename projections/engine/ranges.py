"""The range that a figure could have, given that its inputs were printed rounded.

Each value is carried as a centre, a slope for each rounded input, and a bound on what the slopes
leave out (affine arithmetic). Plain intervals would count an input again each time it is used, and
an account uses each balance several times a year.
"""

from collections.abc import Callable
from decimal import Decimal, localcontext
from typing import NamedTuple

from ledger.units import printed_places
from projections.engine import operations
from projections.engine.figure import Figure, Recorded, from_the_inputs_up

_NIL = Decimal(0)
_ARITHMETIC_NOISE = Decimal("1e-24")

# How far an input may be from what is recorded.
Doubt = Callable[[Recorded], Decimal]


class Spread(NamedTuple):
    centre: Decimal
    slopes: dict[int, Decimal]
    rest: Decimal = _NIL

    @property
    def radius(self) -> Decimal:
        return sum(map(abs, self.slopes.values()), self.rest)

    @property
    def ends(self) -> tuple[Decimal, Decimal]:
        return self.centre - self.radius, self.centre + self.radius


def half_digit(printed: Decimal, unit: str) -> Decimal:
    """Half of the last printed digit, in base units."""
    return Decimal((0, (5,), -printed_places(printed, unit) - 1))


def as_printed(source: Recorded) -> Decimal:
    return _NIL if source.exact else half_digit(source.printed, source.unit)


def as_typed(source: Recorded) -> Decimal:
    """The doubt that a verdict allows for.

    Dollars and cents are exact. So are 2%, $30m and $100: no one rounds so coarsely, and to allow
    for it would hide real gaps.
    """
    decimals = -int(source.printed.as_tuple().exponent)
    is_coarse = source.unit in ("%", "$m") or (source.unit == "$" and abs(source.printed) <= 1000)
    is_exact = (is_coarse and decimals <= 0) or (source.unit == "$" and decimals >= 2)
    return _NIL if is_exact else as_printed(source)


def rounding_range(figure: Figure, doubt: Doubt = as_printed) -> tuple[Decimal, Decimal] | None:
    """The lowest and highest value, or None where it is unknown or has no bound."""
    if figure.value is None:
        return None
    with localcontext(operations.ARITHMETIC, prec=50):
        try:
            spread = _spread(figure, doubt)
        except ArithmeticError:
            return None
        low, high = spread.ends
        slack = max(abs(low), abs(high)) * _ARITHMETIC_NOISE if spread.radius else _NIL
    return (
        operations.ARITHMETIC.subtract(min(low, figure.value), slack),
        operations.ARITHMETIC.add(max(high, figure.value), slack),
    )


def _spread(root: Figure, doubt: Doubt) -> Spread:
    done: dict[Figure, Spread] = {}
    for figure in from_the_inputs_up(root):
        parts = [done[operand] for operand in figure.operands]
        value = figure.value or _NIL
        if figure.recorded:
            slope = doubt(figure.recorded)
            done[figure] = Spread(value, {figure.recorded.event.position: slope} if slope else {})
        elif figure.operation and any(part.radius for part in parts):
            done[figure] = _RULES[figure.operation](*parts)
        else:
            done[figure] = Spread(value, {})
    return done[root]


def _linear(centre: Decimal, rest: Decimal, *weighted: tuple[Decimal | int, Spread]) -> Spread:
    slopes: dict[int, Decimal] = {}
    for weight, part in weighted:
        rest += abs(weight * part.rest)
        for position, slope in part.slopes.items():
            slopes[position] = slopes.get(position, _NIL) + weight * slope
    return Spread(centre, slopes, rest)


def _add(*parts: Spread) -> Spread:
    return _linear(sum((part.centre for part in parts), _NIL), _NIL, *((1, p) for p in parts))


def _negate(part: Spread) -> Spread:
    return _linear(-part.centre, _NIL, (-1, part))


def _multiply(left: Spread, right: Spread) -> Spread:
    weighted = (right.centre, left), (left.centre, right)
    return _linear(left.centre * right.centre, left.radius * right.radius, *weighted)


def _power(base: Spread, exponent: Decimal) -> Spread:
    """The tangent at the centre. The curve bends one way, so it strays most at an end."""
    low, high = base.ends
    if low <= 0 <= high:
        raise ZeroDivisionError
    centre = base.centre**exponent
    slope = exponent * centre / base.centre
    stray = max(abs(end**exponent - centre - slope * (end - base.centre)) for end in base.ends)
    return _linear(centre, stray, (slope, base))


def _raised(base: Spread, exponent: Spread) -> Spread:
    if not exponent.radius:
        return _power(base, exponent.centre)
    corners = [end**power for end in base.ends for power in exponent.ends]
    return _between(min(corners), max(corners))


def _between(low: Decimal, high: Decimal) -> Spread:
    return Spread((low + high) / 2, {}, (high - low) / 2)


def _rising(step: operations.Operation) -> Callable[..., Spread]:
    """For a step that never falls as an operand rises, such as min or round."""

    def between_ends(*parts: Spread) -> Spread:
        lows, highs = zip(*(part.ends for part in parts), strict=True)
        return _between(step.apply(*lows), step.apply(*highs))

    return between_ends


_RULES: dict[operations.Operation, Callable[..., Spread]] = {
    operations.ADD: _add,
    operations.SUBTRACT: lambda left, right: _add(left, _negate(right)),
    operations.MULTIPLY: _multiply,
    operations.DIVIDE: lambda left, right: _multiply(left, _power(right, Decimal(-1))),
    operations.NEGATE: _negate,
    operations.ROOT: lambda part: _power(part, Decimal("0.5")),
    operations.POWER: _raised,
    operations.AS_STATED: lambda part: part,
    operations.SAME: lambda part: part,
    operations.AS_KNOWN: lambda part: part,
    operations.STAYS_NIL: lambda part: _add(part, part),
    operations.LEAST: _rising(operations.LEAST),
    operations.GREATEST: _rising(operations.GREATEST),
    operations.ROUND: _rising(operations.ROUND),
    operations.ROUND_DOWN: _rising(operations.ROUND_DOWN),
}
