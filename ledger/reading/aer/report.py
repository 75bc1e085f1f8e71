"""Recognising a stakeholder report, and reading the whole of it."""

from collections.abc import Collection, Iterator, Sequence

from ledger.cells import dates, words
from ledger.errors import Fault, RowWarning
from ledger.events.base import Provenance
from ledger.reading.aer import accounts, build_up, classes
from ledger.reading.aer.rows import Report, Rows
from ledger.reading.aer.schedule import Schedules
from ledger.reading.aer.sheet import Cell, Label, Sheet, Unrecognised
from ledger.reading.batch import Defaults, Row
from ledger.reading.drafts import Novelty
from ledger.reading.workbooks import book
from ledger.years import Year

SHEETS = "Proposal report", "Stakeholder report", "Tariff schedule"
# It only feeds the stakeholder report's charts and sample bills.
_WORKINGS = "Stakeholder report data"
_TITLE = Label("NETWORK YEAR pricing", r"(.+) (\d{4}-\d\d) pricing")
_PERIOD = Label(
    "… final YEARS determination", r".*\bfinal (\d{4})-(?:\d\d)?(\d\d) determination\b.*"
)
# The first year of the determinations that each rulebook is for, latest first.
_RULEBOOKS = {"aer-2024": 2024, "aer-2020": 2019}


def is_report(names: Collection[str]) -> bool:
    """Two sheets mark one, so that a missing third can be named."""
    return sum(words.key(name) in map(words.key, (*SHEETS, _WORKINGS)) for name in names) >= 2


def rows(
    origin: str, sheets: Sequence[book.Sheet], defaults: Defaults, file: Provenance
) -> Iterator[Row | Fault]:
    if defaults.known_at is None:
        yield Fault(
            origin,
            None,
            None,
            "the AER's workbook does not say when it was published. Give that day with --known-at.",
        )
        return
    named = {words.key(sheet.name): sheet for sheet in sheets}
    for name in SHEETS:
        if words.key(name) not in named:
            yield Fault(
                origin,
                None,
                None,
                f"the sheet {name!r} is missing. Use the workbook as the AER published it.",
            )
            return
    ours = [Sheet(origin, name, named.pop(words.key(name)).contents, file) for name in SHEETS]
    try:
        # All is read first, since half a report is of no use.
        found = list(_read(defaults, *ours))
    except Unrecognised as unrecognised:
        yield unrecognised.fault
        return
    yield from found
    for name in (sheet.name for key, sheet in named.items() if key != words.key(_WORKINGS)):
        yield RowWarning(
            f"{origin}, sheet {name}",
            None,
            None,
            "it is no part of the AER's report, so it was not read.",
        )


def _group(cell: Cell, label: Label, number: int) -> str:
    found = cell.match(label.pattern)
    return found[number] if found else ""


def _determination(report: Report, cell: Cell) -> Rows:
    first = report.first_year
    last = first + (int(_group(cell, _PERIOD, 2)) - int(first) - 1) % 100
    rulebook = next((name for name, since in _RULEBOOKS.items() if first >= since), None)
    if rulebook is None or not first <= report.year <= last:
        raise cell.refusal(
            f"we have no rules for {report.year} under a determination from {first} to {last}"
        )
    # A determination already in the ledger may carry the network's own overrides.
    made = report.event(cell, "determination", first, last_year=str(last), rulebook=rulebook)
    yield made._replace(novelty=Novelty.IF_ABSENT)
    if report.year - 2 < first:
        message = (
            f"the accounts start in {report.year - 2}, under an earlier determination that the "
            "report does not describe. Unless the ledger has it, record it: TAR needs it."
        )
        yield RowWarning(*cell.fault(message))


def _read(defaults: Defaults, proposal: Sheet, stakeholder: Sheet, schedule: Sheet) -> Rows:
    title, period = (
        proposal.find(_TITLE, proposal.all_rows),
        stakeholder.find(_PERIOD, stakeholder.all_rows),
    )
    try:
        name, year = _group(title, _TITLE, 1), Year.of(dates.year(_group(title, _TITLE, 2)))
    except ValueError as error:
        raise title.refusal(str(error).removesuffix(".")) from None
    report = Report(
        defaults.named_network or name, f"{name} {year}", year, Year(_group(period, _PERIOD, 1))
    )
    if report.network.casefold() != name.casefold():
        yield RowWarning(
            *title.fault(f"this is {name}'s report. It is recorded for {report.network}, as asked.")
        )
    yield from _determination(report, period)

    revenues, balances, side, trials, bounds = proposal.sections(
        Label("Revenues"),
        Label("Unders/overs accounts"),
        Label("Side constraints"),
        Label("Tariff trials"),
        Label("Standalone and avoidable costs", "stand-? ?alone and avoidable costs"),
    )
    duos, dppc, schemes, meters = (
        accounts.Account(report, balances, each) for each in accounts.TITLES
    )
    kept = [duos, dppc, schemes, *([meters] if meters.is_in_use else [])]
    yield from build_up.distribution(report, revenues, build_up.Trends(stakeholder), duos)
    for account in (dppc, schemes):
        yield from build_up.payments(report, revenues, account.name)
    if meters.is_in_use:
        yield from build_up.metering(report, revenues, meters)
    yield from accounts.waccs(report, kept)
    for account in kept:
        yield from account.inputs()
        yield from account.results()

    by_class, on_trial = classes.Classes(report, revenues), classes.Trials(report, trials)
    yield from by_class.rows(side, bounds)
    yield from on_trial.rows(duos)
    prices = Schedules(report, schedule)
    yield from prices.metering()
    yield from prices.network(by_class.named, on_trial.named)
