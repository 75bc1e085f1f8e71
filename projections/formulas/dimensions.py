"""What a step of a formula is measured in, so that a rate is never added to dollars."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.units import FRACTION, PERIODS, things
from projections.engine import operations
from projections.engine.figure import Figure, from_the_inputs_up

NUMBER, UNTOLD = "number", ""
COUNT, _PURE = "count", (FRACTION, "factor")
_IN_WORDS = {"$": "dollars", FRACTION: "a rate", COUNT: "a count", "index": "an index"}
# A cap by the year or the hour is added to, and compared with, plain dollars.
_IMPLIED = "year", "hour"


class Dimension(NamedTuple):
    powers: Mapping[str, Decimal | int]
    is_bare: bool = False  # only plain numbers, which take the unit of what they are added to
    is_scaled: bool = False  # by a plain number, which may stand for a price or a quantity
    counts: int = 0  # the power of customers and the like, which only decides how it is shown

    @property
    def unit(self) -> str:
        def listed(sign: int) -> list[str]:
            ordered = sorted(self.powers.items(), key=lambda each: (each[0] in PERIODS, each[0]))
            signed = ((thing, power * sign) for thing, power in ordered)
            return [thing + (f"^{n}" if n != 1 else "") for thing, n in signed if n > 0]

        if not self.powers:
            return NUMBER if self.is_bare else COUNT if self.counts == 1 else FRACTION
        return "/".join(["-".join(listed(1)) or "1", *listed(-1)])

    def __str__(self) -> str:
        return _IN_WORDS.get(self.unit, self.unit)

    def times(self, other: "Dimension") -> "Dimension":
        every = {*self.powers, *other.powers}
        powers = {each: self.powers.get(each, 0) + other.powers.get(each, 0) for each in every}
        return Dimension(
            {thing: power for thing, power in powers.items() if power},
            self.is_bare and other.is_bare,
            any(each.is_bare or each.is_scaled for each in (self, other)),
            self.counts + other.counts,
        )

    def raised(self, exponent: Decimal | int) -> "Dimension":
        powers = {thing: power * exponent for thing, power in self.powers.items() if exponent}
        return self._replace(powers=powers, counts=int(self.counts * exponent))

    def adds_to(self, other: "Dimension") -> bool:
        return self.is_bare or other.is_bare or self.powers == other.powers

    def serves_as(self, wanted: "Dimension") -> bool:
        """As in 0.05326 × energy, a plain number may carry the dollars, but not cancel them."""
        may_be_money = self.is_scaled and self.powers.get("$", 0) in (0, 1)
        return self.adds_to(wanted) or (may_be_money and "$" in wanted.powers)


BARE, RATE = Dimension({}, is_bare=True), Dimension({})


def dimension_of(unit: str) -> Dimension | None:
    if unit in (NUMBER, UNTOLD):
        return BARE if unit else None
    if "^" in unit:
        return None
    if unit in _PURE:
        return RATE
    above, *below = unit.split("/")
    powers = Counter(things(above)) + Counter(["$"] if above.startswith("$") else [])
    for part in below:
        powers.subtract(["$"] if part == "$" else things(part))
    kept = {thing: n for thing, n in powers.items() if n and thing not in _IMPLIED}
    return Dimension(kept, counts=0 if kept else 1)


def period_of(result: Figure) -> str | None:
    """The hour, day or year that a formula's amount is charged by, if it is by one."""
    powers: dict[Figure, Counter[str]] = {}
    for step in from_the_inputs_up(result):
        parts = [powers[each] for each in step.operands]
        is_per, found = "/" in step.unit, Counter[str]()
        if step.recorded or (step.heading and is_per):
            found.update(
                {each: 1 if is_per else -1 for each in things(step.unit) if each in PERIODS}
            )
        elif step.operation in (operations.MULTIPLY, operations.DIVIDE):
            found.update(parts[0])
            (found.update if step.operation is operations.MULTIPLY else found.subtract)(parts[1])
        else:
            found = next((each for each in parts if any(each.values())), found)
        powers[step] = found
    periods = [each for each, power in powers[result].items() if power]
    return periods[0] if len(periods) == 1 and powers[result][periods[0]] == 1 else None
