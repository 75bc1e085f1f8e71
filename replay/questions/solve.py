"""Prices that comply, proved by the checks themselves on the very text that is written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from ledger.errors import Refused, nearest, quoted
from ledger.events.base import Event
from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import PriceSet, QuantityReported
from ledger.events.titles import ACCOUNT_TITLES, capitalised
from ledger.reading.batch import Batch, Defaults
from ledger.reading.files import File, read_file
from ledger.years import Year
from projections import contents
from projections.determination import determination
from projections.engine.check import Check
from projections.engine.figure import Figure, events_behind
from projections.engine.notice import Notice, topic
from projections.engine.stage import FORECAST
from projections.engine.wording import some
from projections.inputs.proposed import proposed_at
from projections.proposal import solving
from projections.rules.account import ACCOUNTS, DUOS, Account
from projections.workings.accounts import revenue
from projections.workings.flows import is_revenue_assumed
from replay.answer import FAILED, FINE, UNDECIDED, Answer, csv_text
from replay.present import display
from replay.present.layouts import compliance
from replay.present.tables import Number, Row, Table, not_recorded
from replay.recording.supposing import further, undated
from replay.shapes import EventJson, SolvedYearJson, SolveJson, exact
from replay.timeline.snapshot import Snapshot

_COLUMNS = (
    *("type", "network", "year", "account", "tariff_class", "tariff", "component", "name"),
    *("value", "unit", "status", "predecessor", "direction", "trial", "confidential"),
    *("source", "note"),
)
_INDICATIVE = "Indicative: it rests on the outlook."
_ON_PRICES = "side_constraint", "cost_bounds", "trial"
_ROUNDING = Decimal("0.00001")
_LISTED = 60
_MOST_PLACES = 12
NOT_SOLVED = topic("not-solved", "An account, or a later year, lacks what its prices need.")
LEFT_OUT = topic("left-out", "What raised revenue last year raises none in the solved year.")
OLD_REVENUE = topic(
    "old-revenue", "A recorded revenue stays in the account, whatever the solved prices."
)
NOT_OF_PRICES = topic("not-of-prices", "A check fails whatever the prices are.")


@dataclass
class _Year:
    year: Year
    prices: list[tuple[PriceSet, Decimal]] = field(default_factory=list)
    rows: list[EventJson] = field(default_factory=list)
    binding: list[str] = field(default_factory=list)
    accounts: dict[Account, tuple[Figure, Figure]] = field(default_factory=dict)  # and shortfall
    checks: list[Check] = field(default_factory=list)
    breaches: list[Check] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)

    @property
    def missing(self) -> list[str]:
        """What the checks on prices still lack, with these prices in place."""
        on_prices = (
            each for each in self.checks if each.name.startswith((*_ON_PRICES, "revenue_cap"))
        )
        undecided = (each for each in on_prices if each.result == "unknown")
        return list(dict.fromkeys(name for each in undecided for name in each.missing))

    @property
    def is_in_question(self) -> bool:
        return any(each.is_open_question for each in self.notes)


def events_file(rows: Sequence[EventJson]) -> bytes:
    """It has no known_at, so that --with tries it as the year's proposal."""
    text = csv_text([name for name in _COLUMNS if any(name in row for row in rows)], rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _read_back(snapshot: Snapshot, rows: Sequence[EventJson]) -> Sequence[Event]:
    batch = Batch(Defaults(undated(snapshot).isoformat()))
    batch.extend(read_file(File("The solved prices", events_file(rows)), batch.defaults))
    batch.refuse_if_faulty()
    return batch.drafts.events()


def _names(price: PriceSet) -> Iterator[str]:
    yield from (price.tariff, price.component, f"{price.tariff}/{price.component}")


def _wishes(start: Snapshot, year: Year, places: int | None, hold: Sequence[str]) -> solving.Wishes:
    if places is not None and not 0 <= places <= _MOST_PLACES:
        raise Refused(f"Prices take 0 to {_MOST_PLACES} decimals. Change --places.")
    prices = start.facts.standing(PriceSet, year).values() if hold else ()
    names = {name.casefold(): name for price in prices for name in _names(price)}
    held = {" ".join(each.split()).casefold() for each in hold}
    for name in held - names.keys():
        raise Refused(
            f"{year} has no tariff or component {quoted(name)} to hold. "
            + nearest(name, names.values())
        )
    return solving.Wishes(
        places, lambda price: bool(held) and not held.isdisjoint(map(str.casefold, _names(price)))
    )


def _with_a_draft(snapshot: Snapshot, year: Year) -> Snapshot:
    carried = (solving.carried_forward(snapshot.facts, year, each) for each in ACCOUNTS)
    return further(snapshot, [price for prices in carried for price in prices])


def _row(price: PriceSet, value: Decimal, source: str, note: str) -> EventJson:
    # A forecast would lose to a draft that was recorded as approved, so it keeps that status.
    cells = {
        "type": price.type,
        **price.cells,
        "value": f"{value:f}",
        "source": source,
        "note": note,
    }
    return {name: cells[name] for name in _COLUMNS if cells[name]}


def _solved(
    snapshot: Snapshot,
    year: Year,
    start: Snapshot,
    wishes: solving.Wishes,
    source: str,
    *,
    is_later: bool,
) -> tuple[_Year, Snapshot]:
    found, accounts = _Year(year), []
    if not start.facts.forecasts(QuantityReported, year):
        raise Refused(
            f"Prices for {year} need forecast quantities. Record a quantity for each component."
        )
    for account in (each for each in ACCOUNTS if solving.is_solvable(start.facts, year, each)):
        facts = solving.judged_on(start.facts, year, account)
        limits = solving.limits(facts, year, account)
        found.notes += limits.questions
        if missing := limits.missing:
            why = f"{account.label} prices for {year} cannot be solved."
            why += f" Record: {some(missing)}."
            if account is DUOS:
                raise Refused(
                    why
                    + (
                        " Or try --outlook."
                        if not snapshot.is_outlook
                        and any(each.startswith("revenue for") for each in missing)
                        else ""
                    )
                )
            found.notes.append(NOT_SOLVED(why))
            continue
        solved = solving.solve(facts, year, account, wishes)
        found.prices += solved.prices
        found.binding += solved.binding
        accounts.append(account)
    if not accounts:
        raise Refused(
            " ".join(each.text for each in found.notes)
            or f"There are no prices for {year} or {year - 1} to start from. "
            "Record some, or give a draft with --with."
        )
    if gone := solving.left_out(start.facts, year):
        text = (
            f"These raised revenue in {year - 1}, and are taken to raise none in {year}: "
            f"{some(gone)}. If they go on, record their forecasts and solve again."
        )
        found.notes.append(LEFT_OUT(text))
    for account in accounts:
        stated = start.facts.standing(RevenueReported, year).get((account.name, None))
        if stated and (stated.status == "forecast" or snapshot.is_outlook):
            text = (
                f"Later years' true-ups rest on the {stated.status} {account.label} revenue "
                f"recorded for {year} at #{stated.position}, not on these prices."
            )
            mend = " Retract it to use prices × quantities." if stated.status == "forecast" else ""
            found.notes.append(OLD_REVENUE(text + mend, None, [stated]))
    earlier = (each for each in snapshot.report_years() if each < year)
    is_assumed = snapshot.is_outlook and any(
        is_revenue_assumed(start.facts, y, a) for y in earlier for a in accounts
    )
    note = _INDICATIVE if is_later or is_assumed else ""
    found.rows = [_row(price, value, source, note) for price, value in found.prices]
    after = further(snapshot, _read_back(snapshot, found.rows))
    _judge(found, after, accounts, len(snapshot.what_if))
    return found, after


def _judge(
    found: _Year, after: Snapshot, accounts: Sequence[Account], supposed_before: int
) -> None:
    year, first = found.year, after.head.position + supposed_before + 1
    found.checks = contents.checks(after.facts, year)
    for account in accounts:
        facts = solving.judged_on(after.facts, year, account)
        found.accounts[account] = (
            revenue(facts, year, account, FORECAST),
            solving.shortfall(facts, year, account),
        )
    # A breach that an open question leaves undecided is still one for prices to mend.
    failed = (
        e
        for e in found.checks
        if e.result == "fail" or (e.doubts, e.on_its_face) == (("question",), "fail")
    )
    for check in failed:
        behind = events_behind(filter(None, [check.margin]))
        if check.name.startswith(_ON_PRICES) or any(e.position >= first for e in behind):
            found.breaches.append(check)
        else:
            text = f"For {year}, {check.name} fails whatever the prices are. See `check`."
            found.notes.append(NOT_OF_PRICES(text))


def _json(found: _Year) -> SolvedYearJson:
    return {
        "complies": not (found.breaches or found.is_in_question),
        "missing": found.missing,
        "binding": found.binding,
        "breaches": {
            each.name: exact(each.margin.value if each.margin else None) for each in found.breaches
        },
        "accounts": {
            account.name: {"revenue": exact(raised.value), "shortfall": exact(short.value)}
            for account, (raised, short) in found.accounts.items()
        },
    }


def _tables(found: _Year) -> Iterator[Table]:
    # As plain numbers, since a page would link a figure to the ledger's own, at the draft prices.
    rows = [
        Row([account.label, *(Number(display.short(each, "cents")) for each in amounts)])
        for account, amounts in found.accounts.items()
    ]
    rounding = _ROUNDING * max(raised.value or 0 for raised, _ in found.accounts.values())
    is_short = any((short.value or 0) > rounding for _, short in found.accounts.values())
    verdict = "No prices were found that comply" if found.breaches else "These prices comply"
    if found.missing and not found.breaches:
        verdict = "These prices meet the limits that are known"
    if is_short and not found.breaches:
        verdict += ", but fall short"
    if found.is_in_question and not found.breaches:
        verdict = "These prices rest on an open question, so may not comply"
    labels = {check.name: check.label for check in found.checks}
    binding = "\n".join(
        f"At its limit: {labels.get(each, each)} ({each})." for each in found.binding
    )
    note = "The shortfall is of the allowed revenue. It is negative where revenue is above that."
    yield Table(
        f"{found.year}: {verdict} ($)",
        ["Account", "Revenue", "Shortfall"],
        rows,
        "cents",
        note,
        binding,
    )
    if found.breaches:
        yield compliance.failures("The nearest prices still fail", found.breaches)
        return
    yield from not_recorded("To know that they comply, record", found.missing)
    rows = [
        Row(
            [
                capitalised(ACCOUNT_TITLES[price.account]),
                price.tariff,
                " ".join(filter(None, (price.component, price.name))),
                price.unit,
                Number(f"{price.value:f}"),
                Number(f"{value:f}"),
            ]
        )
        for price, value in found.prices[:_LISTED]
    ]
    more = f"And {len(found.prices) - _LISTED:,} more." if len(found.prices) > _LISTED else ""
    yield Table(
        f"Prices for {found.year}",
        ["Account", "Tariff", "Component", "Unit", "From", "To"],
        rows,
        note=more,
    )


def solve(
    snapshot: Snapshot, year: Year, places: int | None, hold: Sequence[str]
) -> Answer[SolveJson]:
    source, start = f"Solved by regledger, {snapshot.caption()}", _with_a_draft(snapshot, year)
    wishes = _wishes(start, year, places, hold)
    first, reached = _solved(snapshot, year, start, wishes, source, is_later=False)
    years, decided, stops = [first], determination(snapshot.facts, year), []
    last = decided.original.until if snapshot.is_outlook and decided else year
    for later in (year + 1).through(last):
        if years[-1].breaches:
            break
        try:
            found, reached = _solved(
                reached, later, _with_a_draft(reached, later), wishes, source, is_later=True
            )
        except Refused as refusal:
            stops.append(NOT_SOLVED(f"The indicative prices stop before {later}. {refusal}"))
            break
        # A year ahead has no audit yet, which is no news.
        found.notes = [each for each in found.notes if each.topic is not NOT_OF_PRICES]
        years.append(found)
    rows = [row for each in years if not each.breaches for row in each.rows]
    data: SolveJson = {
        **snapshot.header_for(year, *(note for each in years for note in each.notes), *stops),
        "year": str(year),
        "outlook": snapshot.is_outlook,
        "years": {str(each.year): _json(each) for each in years},
        "prices": rows,
        "known_by": min(proposed_at(start.facts, year), undated(snapshot)).date().isoformat(),
    }
    return Answer(
        data,
        f"{snapshot.network} {year}: the nearest prices that comply",
        snapshot.caption(),
        lambda: [table for each in years for table in _tables(each)],
        _COLUMNS,
        lambda: rows,
        data["notices"],
        FAILED if first.breaches else UNDECIDED if first.is_in_question else FINE,
    )
