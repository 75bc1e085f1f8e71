"""A check: a rule that a year passes, fails, cannot be judged on, or is not subject to."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Literal, NamedTuple

from projections.engine.figure import Figure, Heading, Recorded
from projections.engine.notice import Notice, once_each
from projections.engine.operations import EXACT, to_places
from projections.engine.ranges import as_typed, rounding_range

Result = Literal["fail", "unknown", "pass", "not_applicable"]
# Why a check gives no verdict, though its arithmetic gives one.
Doubt = Literal["question", "rounding", "nil taken", "not audited", "no proposal", "not yet due"]
TO_THE_CENT = 2
_TOO_CLOSE = (
    "It is too close to call: the rounding of the recorded amounts could explain the breach."
)
_MORE_DIGITS = "more digits of the rounded amounts, under the dates that they now have"


def _short_of_half(source: Recorded) -> Decimal:
    """Two amounts that are printed one digit apart cannot have been the same."""
    return EXACT.multiply(as_typed(source), Decimal("0.999999"))


class Check(NamedTuple):
    result: Result
    clause: str = ""
    reading: str = ""
    label: str = ""
    name: str = ""
    margin: Figure | None = None  # the room left, negative on a failure
    unit: str = "$"
    places: int | None = None  # the margin is judged when rounded to these decimals
    detail: str = ""
    missing: tuple[str, ...] = ()
    restricted: bool = False  # only an auditor may see it
    grounds: tuple[Figure, ...] = ()  # what else bears on it, besides its margin
    unpriced: tuple[Figure, ...] = ()  # as now known, where it takes them as priced
    is_provisional: bool = False  # it says only that there is nothing to judge yet
    doubts: tuple[Doubt, ...] = ()
    on_its_face: Result | None = None  # what it would be but for its doubts
    judged_at: datetime | None = None  # when it was so, for one that is as priced
    overtaken_by: "Check | None" = None  # the verdict on what is known now, where that differs

    @property
    def figures(self) -> list[Figure]:
        return [*self.grounds, self.margin] if self.margin else list(self.grounds)

    @property
    def questions(self) -> tuple[Notice, ...]:
        return once_each(question for each in self.figures for question in each.questions)

    @property
    def open_questions(self) -> list[Notice]:
        return [each for each in self.questions if each.is_open_question]

    @property
    def is_known(self) -> bool:
        """One that is too close to call is known to be so, and later news does not decide it."""
        return not self.is_provisional and (self.result != "unknown" or "rounding" in self.doubts)

    def in_doubt(self, doubt: Doubt, detail: str, *missing: str) -> "Check":
        return self._replace(
            result="unknown",
            detail=detail,
            missing=missing,
            doubts=(*self.doubts, doubt),
            on_its_face=self.on_its_face or self.result,
        )

    def too_close_to_call(self, finding: str = "") -> "Check":
        return self.in_doubt("rounding", f"{finding} {_TOO_CLOSE}".strip(), _MORE_DIGITS)

    def awaiting_answers(self) -> "Check":
        """A check that rests on an open question is unknown, and names it."""
        if not (asked := [each.id for each in self.open_questions]):
            return self
        answers = [f"an answer to the question {each}" for each in asked]
        lacks = self.missing if not self.is_known else ()
        detail = f"It rests on the open question {' and '.join(asked)}."
        return self.in_doubt("question", detail, *answers, *lacks)

    def named(self, heading: Heading) -> "Check":
        """Only the catalogue names checks."""
        name, _, label, clause, reading, _, restricted, _ = heading
        of_margin = heading._replace(name=f"margin.{name}", label=f"Margin: {label}")
        margin = self.margin and self.margin.named(of_margin, self.unit)
        return self._replace(
            name=name,
            label=label,
            clause=clause,
            reading=reading,
            margin=margin,
            restricted=restricted,
        )


class Requirement(NamedTuple):
    """A check before it is decided. What it leaves empty comes from the check's entry."""

    clause: str = ""
    reading: str = ""
    label: str = ""

    def by_margin(
        self, room: Figure, unit: str, mend: str, *, places: int | None = None, exact: bool = False
    ) -> Check:
        """Passes when the room left is nil or more.

        Unless it is `exact`, a breach that the rounding of the inputs could explain is unknown.
        """

        def is_met(left: Decimal) -> bool:
            return (left if places is None else to_places(left, places)) >= 0

        if room.value is None:
            check = self.undecided(*room.missing)
        elif is_met(room.value):
            check = self.passes()
        else:
            check = self.fails(mend)
            if not exact and (span := rounding_range(room, _short_of_half)) and span[1] >= 0:
                check = check.too_close_to_call()
        return check._replace(margin=room, unit=unit, places=places)

    def passes(self, detail: str = "") -> Check:
        return Check("pass", *self, detail=detail)

    def fails(self, detail: str) -> Check:
        return Check("fail", *self, detail=detail)

    def undecided(self, *missing: str) -> Check:
        return Check("unknown", *self, missing=missing)

    def does_not_apply(self, why: str) -> Check:
        return Check("not_applicable", *self, detail=why)

    def nothing_to_judge(self, why: str) -> Check:
        """It does not apply for want of records, so it is judged when they come."""
        return self.does_not_apply(why)._replace(is_provisional=True)


def margins(checks: Iterable[Check]) -> list[Figure]:
    return [check.margin for check in checks if check.margin]
