"""A check: a rule that a year passes, fails, cannot be judged on, or is not subject to."""

from typing import Literal, NamedTuple

from ledger.years import Year
from projections.figure import Figure

Result = Literal["fail", "unknown", "pass", "not_applicable"]


class Check(NamedTuple):
    name: str
    label: str
    clause: str
    result: Result
    margin: Figure | None = None  # the room left, negative on a failure
    detail: str = ""
    missing: tuple[str, ...] = ()
    reading: str = ""
    confidential: bool = False


class Requirement(NamedTuple):
    """A check before it is decided. Its methods are the only ways to a result."""

    name: str
    year: Year
    label: str
    clause: str
    reading: str = ""

    def _is(self, result: Result) -> Check:
        return Check(self.name, self.label, self.clause, result, reading=self.reading)

    def by_margin(self, room: Figure, unit: str, mend: str) -> Check:
        """Passes when the room left is nil or more."""
        margin = room.named(
            f"margin.{self.name}",
            self.year,
            f"Margin: {self.label}",
            unit,
            clause=self.clause,
            reading=self.reading,
        )
        if margin.value is None:
            check = self.undecided(*margin.missing)
        else:
            check = self.passes() if margin.value >= 0 else self.fails(mend)
        return check._replace(margin=margin, confidential=margin.confidential)

    def passes(self, detail: str = "") -> Check:
        return self._is("pass")._replace(detail=detail)

    def fails(self, detail: str) -> Check:
        return self._is("fail")._replace(detail=detail)

    def undecided(self, *missing: str) -> Check:
        return self._is("unknown")._replace(missing=missing)

    def does_not_apply(self, why: str) -> Check:
        return self._is("not_applicable")._replace(detail=why)
