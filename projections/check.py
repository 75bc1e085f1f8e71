"""A check: a rule that a year passes, fails, cannot be judged on, or is not subject to."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from projections.figure import Figure, Heading
from projections.operations import to_places

Result = Literal["fail", "unknown", "pass", "not_applicable"]
TO_THE_CENT = 2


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
    is_overtaken: bool = False  # it is as priced, and what is known now would judge otherwise

    def named(self, heading: Heading) -> "Check":
        """Only the catalogue names checks."""
        name, _, label, clause, reading, _, restricted = heading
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

    def by_margin(self, room: Figure, unit: str, mend: str, *, places: int | None = None) -> Check:
        """Passes when the room left is nil or more."""
        if room.value is None:
            check = self.undecided(*room.missing)
        else:
            left = room.value if places is None else to_places(room.value, places)
            check = self.passes() if left >= 0 else self.fails(mend)
        return check._replace(margin=room, unit=unit, places=places)

    def passes(self, detail: str = "") -> Check:
        return Check("pass", *self, detail=detail)

    def fails(self, detail: str) -> Check:
        return Check("fail", *self, detail=detail)

    def undecided(self, *missing: str) -> Check:
        return Check("unknown", *self, missing=missing)

    def does_not_apply(self, why: str) -> Check:
        return Check("not_applicable", *self, detail=why)


def margins(checks: Iterable[Check]) -> list[Figure]:
    return [check.margin for check in checks if check.margin]
