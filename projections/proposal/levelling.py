"""The prices nearest to a draft that raise a given revenue, with each group within its bounds.

Nearest is by the sum of squared relative changes, each weighed by its revenue. So the prices of a
group move by one factor, which all groups share except those that stop at a bound. Fractions keep
this exact, so that a draft which is already right stays as it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import NamedTuple

_CLOSE_ENOUGH = Fraction(1, 1_000_000)
# A price takes up rounding by so many steps, and then only while it stays near what was wanted.
_ROUNDS, _MOST_ROUNDS, _NEAR = 3, 1_000, Fraction(1, 1_000)


@dataclass(eq=False)
class Lever:
    """A price that may move. It is counted in steps of its last published decimal."""

    draft: Fraction
    per_step: Fraction  # the revenue that a step raises
    wanted: Fraction = Fraction(0)
    steps: int = 0

    @property
    def is_near(self) -> bool:
        return self.steps + 1 - self.wanted <= abs(self.wanted) * _NEAR


class Bound(NamedTuple):
    revenue: Fraction
    name: str


@dataclass(eq=False)
class Group:
    fixed: Fraction  # its revenue from what cannot move
    levers: list[Lever] = field(default_factory=list)
    floor: Bound | None = None
    ceiling: Bound | None = None
    binding: Bound | None = None
    revenue: Fraction = Fraction(0)
    may_change_sign: bool = False  # only for a group that stands alone, with no bounds

    def __post_init__(self) -> None:
        self.movable = sum((each.draft * each.per_step for each in self.levers), Fraction(0))

    def factor_at(self, bound: Bound) -> Fraction:
        return max((bound.revenue - self.fixed) / self.movable, Fraction(0))

    def factor(self, common: Fraction) -> Fraction:
        """A ceiling beats a floor, and the checks then name the one that is not met."""
        if not self.movable:
            return Fraction(1)
        raised = max(common, self.factor_at(self.floor)) if self.floor else common
        return min(raised, self.factor_at(self.ceiling)) if self.ceiling else raised

    def move(self, lever: Lever, steps: int) -> None:
        lever.steps += steps
        self.revenue += steps * lever.per_step

    def has_room(self, change: Fraction) -> bool:
        bound = self.ceiling if change > 0 else self.floor
        return bound is None or (bound.revenue - self.revenue - change) * change >= 0


def _common_factor(groups: Sequence[Group], target: Fraction) -> Fraction:
    """Revenue rises with it along straight lines, which bend where a group meets a bound."""

    def revenue(common: Fraction) -> Fraction:
        return sum((g.fixed + g.movable * g.factor(common) for g in groups), Fraction(0))

    for alone in (each for each in groups if each.may_change_sign and each.movable):
        return (target - alone.fixed) / alone.movable
    bounds = ((g, each) for g in groups if g.movable for each in (g.floor, g.ceiling) if each)
    bends = sorted({Fraction(0), *(group.factor_at(bound) for group, bound in bounds)})
    if revenue(bends[0]) >= target:
        return bends[0]
    for low, high in pairwise([*bends, bends[-1] + 1]):
        start, end = revenue(low), revenue(high)
        if end > start and (end >= target or high > bends[-1]):
            return low + (high - low) * (target - start) / (end - start)
    return bends[-1] + 1


def level(groups: Sequence[Group], target: Fraction) -> None:
    """Set every lever's steps. The revenue then falls short of the target by rounding alone."""
    common = _common_factor(groups, target)
    for group in groups:
        factor, group.revenue = group.factor(common), group.fixed
        if group.movable and factor != common:
            at_ceiling = group.ceiling and factor == group.factor_at(group.ceiling)
            group.binding = group.ceiling if at_ceiling else group.floor
        for lever in group.levers:
            lever.wanted = lever.draft * factor
            group.move(lever, floor(lever.wanted))
        for lever in sorted(group.levers, key=lambda each: each.per_step):
            is_low = group.floor and group.revenue < group.floor.revenue
            if is_low and group.has_room(lever.per_step):
                group.move(lever, 1)
    _take_up_the_rounding(groups, target)


def _take_up_the_rounding(groups: Sequence[Group], target: Fraction) -> None:
    levers = [(group, lever) for group in groups for lever in group.levers if lever.per_step]
    left = target - sum(group.revenue for group in groups)
    for group, lever in sorted(levers, key=lambda pair: pair[1].per_step) if left < 0 else ():
        # Rounding up to a floor took the total past the target.
        steps = max(floor(left / lever.per_step), -lever.steps, -_ROUNDS)
        if left < 0 and group.has_room(steps * lever.per_step):
            group.move(lever, steps)
            left -= steps * lever.per_step
    levers.sort(key=lambda pair: pair[1].steps - pair[1].wanted)
    for again in range(_MOST_ROUNDS):
        before = left
        for group, lever in levers:
            is_due = left > abs(target) * _CLOSE_ENOUGH if again else lever.steps < lever.wanted
            is_due = is_due and (again < _ROUNDS or lever.is_near)
            if is_due and lever.per_step <= left and group.has_room(lever.per_step):
                group.move(lever, 1)
                left -= lever.per_step
        if again and left == before:
            break
