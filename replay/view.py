"""The questions that can be put to one network, as at one moment."""

import re
from collections.abc import Callable
from datetime import date
from typing import BinaryIO, TypeVar

from ledger.cells import dates, words
from ledger.errors import Refused, nearest, quoted
from ledger.events import EVENT_TYPES
from ledger.progress import Progress
from ledger.years import Year
from replay import parts, shapes
from replay.answer import Answer
from replay.questions import classify, diff, explain, history, log, reconcile
from replay.questions.year import part_of_year, whole_year
from replay.snapshot import Snapshot

Read = TypeVar("Read")
When = str | date


def argument(what: str, read: Callable[[str], Read], given: object) -> Read:
    try:
        return read(str(given).strip())
    except ValueError as error:
        raise Refused(f"{what}: {error}") from None


def year_of(given: str) -> Year:
    return Year.of(argument("The year", dates.year, given))


class View:
    """Made by `Ledger.view`. A discreet view withholds what would disclose a confidential value."""

    def __init__(self, snapshot: Snapshot, progress: Progress, *, discreet: bool = False) -> None:
        self._snapshot, self._progress, self._discreet = snapshot, progress, discreet

    @property
    def snapshot(self) -> Snapshot:
        """Not public. Every question that could show a confidential value goes through here."""
        if self._discreet:
            raise Refused("Only figures and checks can be had without access to confidential data.")
        return self._snapshot

    def show(self, year: str) -> Answer[shapes.YearJson]:
        """The year's figures and checks."""
        return whole_year(self._snapshot, year_of(year), of_checks=False, discreet=self._discreet)

    def check(self, year: str) -> Answer[shapes.YearJson]:
        """The same, with a status of 1 if a check fails, and 3 if one cannot be decided."""
        return whole_year(self._snapshot, year_of(year), of_checks=True, discreet=self._discreet)

    def report(self, part: str, year: str) -> Answer[shapes.YearJson]:
        """A further part of the year: headroom, schedule, bills, services, costs and so on."""
        name = next((each for each in parts.PARTS if each == part), None)
        if name is None:
            raise Refused(f"{quoted(part)} is not a report. {nearest(part, parts.PARTS)}")
        snapshot = self.snapshot if part in parts.FOR_AUDITORS else self._snapshot
        return part_of_year(snapshot, year_of(year), name, discreet=self._discreet)

    def explain(
        self, figure: str, year: str, *, depth: int | None = None
    ) -> Answer[shapes.ExplainJson]:
        """A figure's formula, and so on down to events. `depth` shortens its tables only."""
        return explain.explain(self.snapshot, figure, year_of(year), depth)

    def history(self, figure: str, year: str) -> Answer[shapes.HistoryJson]:
        """Each value that a figure has had."""
        return history.history(self.snapshot, figure, year_of(year))

    def diff(
        self,
        year: str,
        start: When | int | None = None,
        end: When | int | None = None,
        *,
        figure: str | None = None,
    ) -> Answer[shapes.DiffJson]:
        """What moved between two dates or positions. What-if events count at the end only."""
        snapshot = self.snapshot
        if start is None and not snapshot.what_if:
            raise Refused(
                "Say where to compare from: a date or a position, or give what-if events."
            )
        recorded = Snapshot(snapshot.stream, snapshot.as_at, snapshot.head)
        return diff.diff(_cut(recorded, start), _cut(snapshot, end), year_of(year), figure)

    def reconcile(self) -> Answer[shapes.ReconcileJson]:
        """Each published figure against the ledger."""
        return reconcile.reconcile([self.snapshot])

    def log(
        self,
        *,
        type: str | None = None,  # noqa: A002
        year: str | None = None,
        since: When | None = None,
        until: When | None = None,
        text: str | None = None,
        before: int | None = None,
        last: int | None = None,
    ) -> Answer[shapes.LogJson]:
        """The events that match. `since` and `until` are on known_at; `before` is a position."""
        wanted = log.Filter(
            _event_type(type) if type else None,
            year_of(year) if year else None,
            argument("The first date", dates.known_at, since) if since else None,
            argument("The last date", dates.as_at, until) if until else None,
            text,
            before,
        )
        return log.log(self.snapshot, wanted, last)

    def workbook(self, year: str) -> bytes:
        """The year as an .xlsx file of live formulas."""
        from replay.sheets.workbook import workbook

        return workbook(self.snapshot, year_of(year))

    def classify(
        self,
        year: str,
        customers: BinaryIO,
        *,
        name: str = "The customer file",
        keep: Callable[[shapes.Misfit], None] | None = None,
    ) -> Answer[shapes.ClassifyJson]:
        """Judge a CSV file of customers. `keep` gets each one that is not rightly assigned."""
        return classify.classify(
            self.snapshot, year_of(year), name, customers, self._progress, keep
        )


def _event_type(given: str) -> str:
    try:
        return words.one_of(list(EVENT_TYPES))(given)
    except ValueError:
        raise Refused(
            f"{quoted(given)} is not an event type. {nearest(given, EVENT_TYPES)}"
        ) from None


def _cut(snapshot: Snapshot, when: When | int | None) -> Snapshot:
    if when is None:
        return snapshot
    if position := re.fullmatch(r"#?([0-9]{1,12})", str(when).strip()):
        if int(position[1]) > snapshot.head.position:
            raise Refused(
                f"There is no position {position[1]}. "
                f"Give 0 to {snapshot.head.position}, or a whole date."
            )
        return snapshot.at(head=snapshot.stream.head_at(int(position[1])))
    return snapshot.at(argument("The date to compare", dates.as_at, when))
