"""A number that remembers its operands, down to the events.

The value, the explanation, the missing inputs, the basis, the rounding range and the spreadsheet
formula all come from this one graph.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.events.base import Event
from ledger.units import measure
from ledger.years import Year
from projections.engine import operations
from projections.engine.notice import Notice, once_each
from projections.engine.operations import EXACT, Operation

# Weakest first. A figure's basis is the weakest status among its inputs.
BASES = ("forecast", "estimate", "actual", "audited", "approved")
_STRENGTH = {status: rank for rank, status in enumerate(BASES)}
DATE = "date"
_DAY_ZERO = date(1899, 12, 30)  # Excel's, so that dates work in the workbook too


class Recorded(NamedTuple):
    """A number as an event prints it."""

    event: Event
    column: str
    printed: Decimal
    unit: str

    @property
    def exact(self) -> bool:
        """A column other than the event's value is taken as exact."""
        cells = self.event.cells
        is_exact = getattr(type(self.event), "exact", "unit" not in cells)
        return (self.column != "value" or is_exact) and not cells.get("rounded")


class Heading(NamedTuple):
    """What a named figure is, and the authority for its formula."""

    name: str
    year: Year
    label: str
    clause: str = ""
    reading: str = ""  # our interpretation, where no source spells the rule out
    under: Event | None = None  # the determination that selected the formula
    restricted: bool = False  # only an auditor may see it
    lost: Event | None = None  # the forecast that its formula beats


@dataclass(slots=True, eq=False, repr=False)
class Figure:
    """Never changed once made. It is not frozen only because frozen classes are slow to make."""

    value: Decimal | None
    unit: str = "$"
    operation: Operation | None = None
    operands: tuple[Figure, ...] = ()
    missing: tuple[str, ...] = ()
    basis: str | None = None
    confidential: bool = False
    heading: Heading | None = None
    recorded: Recorded | None = None
    assumed: str = ""  # what was absent, and so taken as nil
    as_at: datetime | None = None  # its operands are as they were known then
    stated_by: Event | None = None  # the network's own formula, which it is the result of
    written: str | Figure | None = None  # how it reads, where its operands do not show that
    questions: tuple[Notice, ...] = ()  # the doubts that it rests on, open or confirmed

    def named(self, heading: Heading, unit: str) -> Figure:
        """Only the catalogue names figures."""
        carried = self.missing, self.basis, self.confidential
        return Figure(
            self.value, unit, operations.SAME, (self,), *carried, heading, questions=self.questions
        )

    @property
    def is_for_auditors(self) -> bool:
        return self.confidential or bool(self.heading and self.heading.restricted)

    @property
    def name(self) -> str:
        return self.heading.name if self.heading else ""

    @property
    def applies(self) -> bool:
        return self.value is not None or bool(self.missing)

    @property
    def is_known(self) -> bool:
        """That it does not apply is also knowledge."""
        return not self.missing

    @property
    def is_assumed(self) -> bool:
        """Whether it is nil only because nothing was recorded."""
        if self.value != 0 or any(each.recorded or each.stated_by for each in walk([self])):
            return False
        return any(each.assumed for each in walk([self]))

    @property
    def open_questions(self) -> list[Notice]:
        return [each for each in self.questions if each.is_open_question]

    def __add__(self, other: Operand) -> Figure:
        return work(operations.ADD, self, other)

    def __radd__(self, other: Operand) -> Figure:
        return work(operations.ADD, other, self)

    def __sub__(self, other: Operand) -> Figure:
        return work(operations.SUBTRACT, self, other)

    def __rsub__(self, other: Operand) -> Figure:
        return work(operations.SUBTRACT, other, self)

    def __mul__(self, other: Operand) -> Figure:
        # Nearly all of a large year's steps are a known price times a known quantity.
        if (
            type(other) is Figure
            and self.value is not None
            and other.value is not None
            and not (self.questions or other.questions)
        ):
            value = operations.MULTIPLY.apply(self.value, other.value)
            basis, confidential = (
                weaker(self.basis, other.basis),
                self.confidential or other.confidential,
            )
            return Figure(value, "$", operations.MULTIPLY, (self, other), (), basis, confidential)
        return work(operations.MULTIPLY, self, other)

    def __truediv__(self, other: Operand) -> Figure:
        return work(operations.DIVIDE, self, other)

    def __pow__(self, other: Operand) -> Figure:
        return work(operations.POWER, self, other)

    def __neg__(self) -> Figure:
        return work(operations.NEGATE, self)

    def __repr__(self) -> str:
        return f"Figure({self.name or '…'} = {self.value})"


Operand = Figure | Decimal | int


def constant(value: Decimal | int, unit: str = "$") -> Figure:
    return Figure(Decimal(value), unit)


def unknown(*missing: str) -> Figure:
    return Figure(None, missing=missing)


def nil(absent: str, unit: str = "$") -> Figure:
    return Figure(Decimal(0), unit, assumed=absent)


NOT_APPLICABLE = Figure(None)


def recorded(event: Event, column: str = "value", unit: str | None = None) -> Figure:
    """An event's number in base units."""
    cells = event.cells
    printed = cells[column]
    if type(printed) is not Decimal:
        if isinstance(printed, date):
            printed, unit = (printed - _DAY_ZERO).days, DATE
        printed = Decimal(printed)
    unit = unit or cells["unit"]
    base, scale = measure(unit)
    carried = (), cells.get("status", "approved"), bool(cells["confidential"])
    source = Recorded(event, column, printed, unit)
    return Figure(EXACT.multiply(printed, scale), base, None, (), *carried, None, source)


def on_day(day: date) -> Figure:
    return constant((day - _DAY_ZERO).days, DATE)


def as_day(value: Decimal) -> date:
    return _DAY_ZERO + timedelta(int(value))


def weaker(one: str | None, other: str | None) -> str | None:
    return other if other and (one is None or _STRENGTH[other] < _STRENGTH[one]) else one


def work(operation: Operation, *given: Operand) -> Figure:
    operands = tuple([each if isinstance(each, Figure) else constant(each) for each in given])
    values, basis, confidential = [], None, False
    questions: tuple[Notice, ...] = ()
    for operand in operands:
        if operand.value is not None:
            values.append(operand.value)
        if operand.basis != basis:
            basis = weaker(basis, operand.basis)
        if operand.questions and operand.questions != questions:
            questions = once_each([*questions, *operand.questions])
        confidential = confidential or operand.confidential
    value: Decimal | None = None
    missing: tuple[str, ...] = ()
    if len(values) < len(operands):
        missing = tuple(dict.fromkeys(name for each in operands for name in each.missing))
    else:
        try:
            value = operation.apply(*values)
        except ArithmeticError:
            missing = (_what_would_work(operands[-1]),)
    carried = missing, None if value is None else basis, confidential
    return Figure(value, "$", operation, operands, *carried, questions=questions)


def _what_would_work(operand: Figure) -> str:
    heading = next((each.heading for each in walk([operand]) if each.heading), None)
    what = f"{heading.name} for {heading.year}" if heading else "a divisor"
    return f"{what} that is above nil"


def total(terms: Iterable[Figure], if_none: Figure | None = None) -> Figure:
    listed = list(terms)
    if len(listed) > 1:
        return work(operations.ADD, *listed)
    return listed[0] if listed else if_none or constant(0)


def _standing(figure: Figure) -> tuple[object, ...]:
    doubts = {(each.id, each.is_open_question) for each in figure.questions}
    return figure.value, figure.basis, doubts


def as_known(then: Figure, moment: datetime, now: Figure | None) -> Figure:
    """A figure of an earlier moment, for use among today's. If today's is the same, that serves."""
    if now and _standing(now) == _standing(then):
        return now
    return replace(work(operations.AS_KNOWN, then), unit=then.unit, as_at=moment)


def needing(figure: Figure, *missing: str) -> Figure:
    """Unknown for want of `missing`, while still naming whatever else the figure lacks."""
    return work(operations.ADD, unknown(*missing), figure)


def sqrt(figure: Figure) -> Figure:
    return work(operations.ROOT, figure)


def least(*operands: Operand) -> Figure:
    return work(operations.LEAST, *operands)


def greatest(*operands: Operand) -> Figure:
    return work(operations.GREATEST, *operands)


def magnitude(figure: Figure) -> Figure:
    return greatest(figure, -figure)


def rounded(figure: Figure, places: int) -> Figure:
    return work(operations.ROUND, figure, places)


def rounded_down(figure: Figure, places: int) -> Figure:
    return work(operations.ROUND_DOWN, figure, places)


def _unless_nil(amount: Figure, other: Figure, worked: Figure) -> Figure:
    if amount.value == 0 and other.value is None:
        return replace(work(operations.STAYS_NIL, amount), written=worked)
    return worked


def share_of(amount: Figure, whole: Figure) -> Figure:
    """An amount over a whole, which a nil amount can do without."""
    return _unless_nil(amount, whole, amount / whole)


def grown(amount: Figure, factor: Figure) -> Figure:
    """An amount times an interest factor, which a nil amount can do without."""
    return _unless_nil(amount, factor, amount * factor)


def walk(roots: Iterable[Figure], since: datetime | None = None) -> Iterator[Figure]:
    """Every figure once, each before its operands. `since` skips what is taken as known by then."""
    seen: set[Figure] = set()
    waiting = list(roots)[::-1]
    while waiting:
        figure = waiting.pop()
        if figure not in seen:
            seen.add(figure)
            yield figure
            if not (since and figure.as_at and figure.as_at <= since):
                waiting.extend(figure.operands[::-1])


def earlier_moments(roots: Iterable[Figure]) -> dict[Figure, datetime]:
    """The figures that are reached only as they were once known, and when that was."""
    moments: dict[Figure, datetime | None] = {}
    entrances: deque[tuple[Sequence[Figure], datetime | None]] = deque([(list(roots), None)])
    while entrances:
        start, moment = entrances.popleft()
        waiting = list(start)
        while waiting:
            if (figure := waiting.pop()) not in moments:
                moments[figure] = moment
                if figure.as_at:
                    entrances.append((figure.operands, figure.as_at))
                else:
                    waiting.extend(figure.operands)
    return {figure: moment for figure, moment in moments.items() if moment and figure.heading}


def from_the_inputs_up(root: Figure) -> Iterator[Figure]:
    """Every figure in the graph once, each after its operands."""
    seen, path = {root}, [(root, iter(root.operands))]
    while path:
        operand = next((each for each in path[-1][1] if each not in seen), None)
        if operand is None:
            yield path.pop()[0]
        else:
            seen.add(operand)
            path.append((operand, iter(operand.operands)))


def events_behind(roots: Iterable[Figure], since: datetime | None = None) -> list[Event]:
    found: dict[int, Event] = {}
    for figure in walk(roots, since):
        under = figure.heading.under if figure.heading else figure.stated_by
        if event := figure.recorded.event if figure.recorded else under:
            found[event.position] = event
    return [event for event in found.values() if since is None or event.known_at > since]
