"""The questions that can be put to one network, as at one moment."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import BinaryIO, TypeVar

from ledger.cells import dates, words
from ledger.errors import NotFound, Refused, nearest, quoted
from ledger.events import EVENT_TYPES
from ledger.events.base import Event
from ledger.progress import Progress
from ledger.store import tokens
from ledger.years import Calendar, Year
from projections.inputs.documents import documents_of
from replay import shapes
from replay.answer import Answer
from replay.present.reports import REPORTS, Report
from replay.present.statement import Statement, without_a_document
from replay.present.worksheet import Worksheet, lay_out
from replay.questions import (
    classify,
    declared,
    diff,
    explain,
    history,
    inputs,
    known,
    log,
    overview,
    reconcile,
    rules,
    solve,
    years,
)
from replay.questions.declared import Question
from replay.questions.statement import statement
from replay.questions.worksheet import worksheet
from replay.questions.year import report, whole_year
from replay.questions.years import Span
from replay.timeline import standing
from replay.timeline.comparison import as_sealed, seal_of
from replay.timeline.snapshot import Snapshot

Read = TypeVar("Read")
When = str | date


def argument(what: str, read: Callable[[str], Read], given: object) -> Read:
    try:
        return read(str(given).strip())
    except ValueError as error:
        raise Refused(f"{what}: {error}") from None


def year_of(given: str, calendar: Calendar) -> Year:
    text = argument("The year", dates.year, given)
    if not calendar.has(text):
        raise Refused(f"The year: {dates.not_a_year_in(calendar, text)}")
    return calendar.year(text)


class View:
    """Made by `Ledger.view`. Every way in asks through it, so it is the one guard on roles."""

    def __init__(self, snapshot: Snapshot, progress: Progress, role: str = "auditor") -> None:
        if role == tokens.PUBLIC:
            cut = snapshot.as_at, snapshot.head, snapshot.supposed, snapshot.calendar
            snapshot = Snapshot(snapshot.stream.without_totals, *cut)
        self._snapshot, self._progress, self._role = snapshot, progress, role
        # Then what would disclose a confidential value is withheld.
        self._discreet = not self.may("auditor")

    def may(self, role: str) -> bool:
        return tokens.may(self._role, role)

    def _for(self, asked: Question | Report) -> Snapshot:
        tokens.require(self._role, asked.seen_by)
        return self._snapshot

    @property
    def snapshot(self) -> Snapshot:
        """Not public. The events themselves are for those who may read the log."""
        return self._for(declared.LOG)

    def year(self, given: str) -> Year:
        """Not public."""
        return year_of(given, self._snapshot.calendar)

    def bearings(self, year: str | None) -> overview.Bearings:
        """Not public. What a page needs to place itself, for the latest year if none is given."""
        asked = self.year(year) if year else overview.latest_year(self._snapshot)
        return overview.bearings(self._for(declared.SHOW), asked, self.may)

    def timeline(self, year: str) -> dict[date, str]:
        """Not public."""
        return overview.timeline(self._for(declared.SHOW), self.year(year))

    def pictures(self, year: str) -> overview.Pictures:
        """Not public."""
        return overview.pictures(self._for(declared.SHOW), self.year(year), discreet=self._discreet)

    def trends(self, first: str | None, last: str | None, *, outlook: bool) -> overview.Trends:
        """Not public."""
        snapshot, span = self._for(declared.YEARS), self._span(first, last, outlook=outlook)
        return overview.trends(span.of(snapshot), span.years(snapshot), discreet=self._discreet)

    def feed(
        self, after: int, limit: int, after_hash: str | None = None
    ) -> Answer[shapes.FeedJson]:
        """Not public."""
        return log.feed(self._for(declared.FEED), after, limit, after_hash)

    def show(self, year: str) -> Answer[shapes.YearJson]:
        """The year's figures and checks."""
        return whole_year(
            self._for(declared.SHOW), self.year(year), of_checks=False, discreet=self._discreet
        )

    def check(self, year: str) -> Answer[shapes.YearJson]:
        """The same, with a status of 1 if a check fails, and 3 if one cannot be decided."""
        return whole_year(
            self._for(declared.CHECK), self.year(year), of_checks=True, discreet=self._discreet
        )

    def report(self, part: str, year: str) -> Answer[shapes.YearJson]:
        """A further part of the year: headroom, schedule, bills, services, costs and so on."""
        if part not in REPORTS:
            raise Refused(f"{quoted(part)} is not a report. {nearest(part, REPORTS)}")
        return report(self._for(REPORTS[part]), self.year(year), part, discreet=self._discreet)

    def explain(
        self, figure: str, year: str, *, depth: int | None = None, outlook: bool = False
    ) -> Answer[shapes.ExplainJson]:
        """A figure's formula, and so on down to events. `depth` shortens its tables only."""
        snapshot = Span(is_outlook=outlook).of(self._for(declared.EXPLAIN))
        return explain.explain(snapshot, figure, self.year(year), depth)

    def _span(self, first: str | None, last: str | None, *, outlook: bool = False) -> Span:
        return Span(self.year(first) if first else None, self.year(last) if last else None, outlook)

    def years(
        self, first: str | None = None, last: str | None = None, *, outlook: bool = False
    ) -> Answer[shapes.YearsJson]:
        """Each year's figures and checks. The outlook runs to the end of the determination."""
        span = self._span(first, last, outlook=outlook)
        return years.side_by_side(self._for(declared.YEARS), span, discreet=self._discreet)

    def figure(
        self,
        figure: str,
        first: str | None = None,
        last: str | None = None,
        *,
        outlook: bool = False,
    ) -> Answer[shapes.FigureYearsJson]:
        """One figure across the years."""
        span = self._span(first, last, outlook=outlook)
        return years.one_figure(self._for(declared.FIGURE), figure, span, discreet=self._discreet)

    def known(
        self, figure: str, first: str | None = None, last: str | None = None
    ) -> Answer[shapes.KnownJson]:
        """A figure for each year, on each day that it changed."""
        return known.known(self._for(declared.KNOWN), figure, self._span(first, last))

    def solve(
        self,
        year: str,
        *,
        places: int | None = None,
        hold: Sequence[str] = (),
        outlook: bool = False,
    ) -> Answer[shapes.SolveJson]:
        """The nearest prices that comply, with a status of 1 if none do."""
        snapshot = Span(is_outlook=outlook).of(self._for(declared.SOLVE))
        return solve.solve(
            snapshot, self.year(year), places, [hold] if isinstance(hold, str) else hold
        )

    def years_workbook(
        self, first: str | None = None, last: str | None = None, *, outlook: bool = False
    ) -> bytes:
        """The years side by side, as an .xlsx file of live formulas."""
        from replay.present.sheets.workbook import years_workbook

        snapshot, span = self._for(declared.WORKBOOK), self._span(first, last, outlook=outlook)
        return years_workbook(span.of(snapshot), years.verdicts(snapshot, span))

    def rules(self, year: str) -> Answer[shapes.RulesJson]:
        """The formulae in force, in the notation of a formula event."""
        return rules.rules(self._for(declared.RULES), self.year(year))

    def history(self, figure: str, year: str) -> Answer[shapes.HistoryJson]:
        """Each value that a figure has had."""
        return history.history(self._for(declared.HISTORY), figure, self.year(year))

    def diff(
        self,
        year: str,
        start: When | int | None = None,
        end: When | int | None = None,
        *,
        figure: str | None = None,
    ) -> Answer[shapes.DiffJson]:
        """What moved between two dates or positions. What-if events count at the end only."""
        snapshot = self._for(declared.DIFF)
        if start is None and not snapshot.what_if:
            raise Refused(
                "Say where to compare from: a date or a position, or give what-if events."
            )
        recorded = snapshot.as_recorded()
        return diff.diff(_cut(recorded, start), _cut(snapshot, end), self.year(year), figure)

    def reconcile(self) -> Answer[shapes.ReconcileJson]:
        """Each published figure against the ledger."""
        return reconcile.reconcile([self._for(declared.RECONCILE)])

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
        undocumented: bool = False,
    ) -> Answer[shapes.LogJson]:
        """The events that match. `since` and `until` are on known_at; `before` is a position."""
        if undocumented and not year:
            raise Refused("Say which year's inputs to look through, with --year.")
        lacking = self._undocumented(year) if undocumented and year else None
        wanted = log.Filter(
            _event_type(type) if type else None,
            self.year(year) if year and lacking is None else None,
            argument("The first date", dates.known_at, since) if since else None,
            argument("The last date", dates.as_at, until) if until else None,
            text,
            before,
            None if lacking is None else {each.position for each in lacking},
        )
        return log.log(self._for(declared.LOG), wanted, last)

    def _undocumented(self, year: str) -> list[Event]:
        behind = inputs.behind(self._for(declared.INPUTS), self.year(year))
        return [each for each in behind if not documents_of(self._snapshot.facts, each)]

    def inputs(self, year: str) -> Answer[shapes.InputsJson]:
        """Every input behind a year, with its documents, its two names, and what to look into."""
        return inputs.inputs(self._for(declared.INPUTS), self.year(year))

    def inputs_workbook(self, year: str) -> bytes:
        """Not public."""
        from replay.present.sheets.inputs import inputs_workbook

        listed = self.inputs(year)
        return inputs_workbook(listed.title, listed.caption, listed.data["inputs"])

    def workbook(self, year: str, *, all_years: bool = False) -> bytes:
        """The year and the two before it, or `all_years`, as an .xlsx file of live formulas."""
        from replay.present.sheets.workbook import workbook

        return workbook(self._for(declared.WORKBOOK), self.year(year), all_years=all_years)

    def sheet(self, year: str) -> Worksheet:
        """Not public."""
        snapshot = self._for(declared.WORKSHEET)
        return lay_out(snapshot.facts, snapshot.network, self.year(year))

    def worksheet(self, year: str) -> Answer[shapes.WorksheetJson]:
        """Each input that the year needs, as an event that lacks its value, date and source."""
        return worksheet(self._for(declared.WORKSHEET), self.sheet(year))

    def worksheet_workbook(self, year: str) -> bytes:
        """Not public."""
        from replay.present.sheets.worksheet import worksheet_workbook

        return worksheet_workbook(self.sheet(year))

    def parts_of_statement(self, year: str, *, public: bool = False) -> Statement:
        """Not public."""
        self._for(declared.STATEMENT)
        view = View(self._snapshot, self._progress, tokens.PUBLIC) if public else self
        return statement(view._snapshot, self.year(year), discreet=public)

    def statement(self, year: str, *, public: bool = False, undocumented: bool = False) -> bytes:
        """The proposal as a .docx file. `public` leaves out what is confidential."""
        from replay.present.document import document

        if public and undocumented:
            raise Refused("The list of inputs is not for the public. Make the two separately.")
        parts = self.parts_of_statement(year, public=public)
        if undocumented:
            parts.sections["Inputs with no document"] = [
                without_a_document(self._undocumented(year))
            ]
        return document(parts)

    def proposal(self, year: str) -> shapes.ProposalJson:
        """Not public."""
        return standing.proposal(self._for(declared.SHOW).facts, self.year(year))

    def since_lodging(self, year: str) -> Answer[shapes.DiffJson]:
        """Not public."""
        snapshot, lodged = self._for(declared.DIFF), self.year(year)
        if not (seal := seal_of(snapshot, lodged)):
            raise NotFound(f"{lodged} has no seal to compare with. Lodge it first.")
        return diff.diff(as_sealed(snapshot, seal), snapshot, lodged, None)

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
            self._for(declared.CLASSIFY), self.year(year), name, customers, self._progress, keep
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
