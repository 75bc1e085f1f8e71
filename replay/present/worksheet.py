"""The lines that a pricing year needs, each named as the ledger already names it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.events.base import NO_YEAR, Subject, Valued
from ledger.events.formulas import InputSet
from ledger.events.regulator import WHOLE_AMOUNTS
from ledger.events.revenue import (
    AccountEntry,
    AdjustmentDecided,
    AnnualRevenueSet,
    ChargesUnpaid,
    CpiChangeSet,
    CpiIndexPublished,
    IncentiveDecided,
    OpeningBalanceSet,
    PassThroughDecided,
    PaymentReported,
    RealWaccSet,
    RevenueForgone,
    RevenueReported,
    StpisDecided,
    StpisEarned,
    TrueUpApproved,
    WaccSet,
    XFactorSet,
)
from ledger.events.services import ServicePriceSet, ServiceXFactorSet
from ledger.events.tariffs import (
    ClassRevenueForecast,
    CostBoundEstimated,
    PriceSet,
    QuantityReported,
    TrialRevenueReported,
)
from ledger.events.titles import ACCOUNT_TITLES, capitalised, title
from ledger.reading.worksheet import STATUSES, Record
from ledger.units import agree, charged_on, measure, things
from ledger.years import Year
from projections.determination import determination, is_first_year, is_rolling
from projections.engine.facts import Facts, precedence
from projections.engine.operations import EXACT
from projections.engine.stage import BEST
from projections.inputs.inflation import cpi_change
from projections.inputs.wacc import wacc
from projections.rules.account import ACCOUNTS, DUOS, Account
from projections.workings import allowance, flows, metering
from replay.present import gaps

# What a line keeps of the event that it follows, beside what that is about.
_KEPT = "tariff_class", "covers", "direction", "trial", "confidential"
_PRICES = {"prior": " at last year's prices", "proposed": " at proposed prices"}
_YEARS_BACK = 5


class Line(NamedTuple):
    record: Record  # it lacks only a value, a date and a source
    last: Decimal | None


class SheetRow(NamedTuple):
    what: str
    name: str
    unit: str
    lines: list[Line | None]  # for t−2, t−1 and t

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.what, self.name)))

    @property
    def records(self) -> list[Record | None]:
        return [each and each.record for each in self.lines]


class Worksheet(NamedTuple):
    network: str
    year: Year
    determinations: list[str]  # the label of each that it asks for
    sections: dict[str, list[SheetRow]]

    @property
    def headings(self) -> list[str]:
        return [f"{self.year - 2 + at} {status}" for at, status in enumerate(STATUSES)]


class _Wanted(NamedTuple):
    kind: type[Valued]
    year: Year
    cells: Record
    unit: str = "$m"  # where the ledger has none for it
    status: str = "approved"


def _like(event: Valued, year: Year, status: str) -> _Wanted:
    named = ((column, event.cells.get(column)) for column in (*event.about, *_KEPT))
    cells = {column: "yes" if cell is True else str(cell) for column, cell in named if cell}
    return _Wanted(type(event), year, cells, event.unit, status)


def _latest(
    facts: Facts, kind: type[Valued], year: Year, keep: Callable[[Valued], bool] = lambda _: True
) -> list[Valued]:
    """The year's own events, or else those of the last year that has any."""
    years = (each for each in reversed(facts.years(kind)) if year - _YEARS_BACK <= each <= year)
    kept = (list(filter(keep, facts.standing(kind, each).values())) for each in years)
    return next(filter(None, kept), [])


def _of(account: Account) -> Callable[[Valued], bool]:
    return lambda event: (event.cells["account"] or DUOS.name) == account.name


def _carried(
    facts: Facts,
    kind: type[Valued],
    year: Year,
    status: str,
    keep: Callable[[Valued], bool] = lambda _: True,
) -> Iterator[_Wanted]:
    """Last year's lines too, so that a year half entered still shows the rest."""
    events = [
        *_latest(facts, kind, year - 1, keep),
        *filter(keep, facts.standing(kind, year).values()),
    ]
    return (_like(each, year, status) for each in {e.subject: e for e in events}.values())


def _payments(facts: Facts, year: Year, account: Account, status: str) -> Iterator[_Wanted]:
    """A total or its items, whichever was told last, since the two would overlap."""
    paid = _latest(facts, PaymentReported, year, _of(account))
    if not paid:
        cells = {"account": account.name, "name": "All payments", "covers": "account"}
        yield _Wanted(PaymentReported, year, cells, status=status)
        return
    covers = max(paid, key=precedence).cells["covers"]
    yield from (_like(each, year, status) for each in paid if each.cells["covers"] == covers)


def _account(facts: Facts, year: Year, account: Account) -> Iterator[_Wanted]:
    its = {"account": account.name}
    years = [year - 2, year - 1, year] if is_rolling(facts, year) else [year - 2, year]
    is_new = not any(flows.begun_by(facts, each, account) for each in (year - 1, year - 3))
    # An account that began later has nothing to tell of the years before.
    years = [each for each in years if is_new or flows.begun_by(facts, each, account)] or [year]
    for each in years:
        status = STATUSES[each - year + 2]
        yield _Wanted(RevenueReported, each, its, status=status)
        entries: tuple[type[AccountEntry], ...] = RevenueReported, RevenueForgone, ChargesUnpaid
        for kind in entries:
            events = _latest(facts, kind, each, _of(account))
            yield from (_like(event, each, status) for event in events)
        if account.entitled_to == "payments":
            yield from _payments(facts, each, account, status)
    if is_new:
        yield _Wanted(OpeningBalanceSet, years[0], its)
        yield from (_Wanted(TrueUpApproved, each, its) for each in years[:-1])


def _years_lacking(year: Year, is_known: Callable[[Year], bool]) -> list[Year]:
    return [*(each for each in (year - 2, year - 1) if not is_known(each)), year]


def _cap(facts: Facts, year: Year, account: Account, since: Year) -> Iterator[_Wanted]:
    its = {} if account is DUOS else {"account": account.name}

    def is_known(each: Year) -> bool:
        if account is DUOS:
            return each < since or allowance.annual_revenue(facts, each).is_known
        return each < since or metering.annual_revenue(facts, each, account).is_known

    years, decided = _years_lacking(year, is_known), determination(facts, year)
    is_first = is_first_year(facts, year) or bool(not decided and determination(facts, year - 1))
    may_be_first = is_first or not decided
    for each in years if may_be_first else years[:-1]:
        yield _Wanted(AnnualRevenueSet, each, its)
    if not is_first:
        yield _Wanted(XFactorSet, year, its, "%")
    for kind in (IncentiveDecided, AdjustmentDecided, PassThroughDecided):
        if account is DUOS or kind is PassThroughDecided:
            keep = _of(account) if kind is PassThroughDecided else lambda _: True
            for each in years:
                carried = list(_carried(facts, kind, each, "approved", keep))
                yield from carried or [
                    _Wanted(kind, each, {**its, "name": WHOLE_AMOUNTS[kind.type]})
                ]


def _rates(facts: Facts, year: Year, since: Year) -> Iterator[_Wanted]:
    if not _indices(facts, year):
        yield _Wanted(CpiChangeSet, year, {}, "%")
    told = [*_latest(facts, RealWaccSet, year), *_latest(facts, WaccSet, year)]
    kind = type(max(told, key=lambda event: event.shelf[1])) if told else WaccSet
    for each in _years_lacking(year, lambda y: y < since or wacc(facts, y).is_known):
        yield _Wanted(kind, each, {}, "%")
    if _latest(facts, StpisEarned, year):
        yield _Wanted(StpisEarned, year - 2, {})
    else:
        yield _Wanted(StpisDecided, year, {})


def _indices(facts: Facts, year: Year) -> list[SheetRow]:
    """The index numbers that the year's CPI lacks, for a network that works it from them."""
    held = list(facts.standing(CpiIndexPublished, NO_YEAR).values())
    lacking = [each for name in cpi_change(facts, year).missing for each in gaps.wanted(name)]
    quarters = [each.cells["quarter"] for each in lacking if "quarter" in each.cells]
    if not held or facts.standing(CpiChangeSet, year - 1):
        return []
    last = max(held, key=lambda each: (each.quarter, each.base))
    return [
        SheetRow(
            "CPI index",
            f"{quarter}, on base {last.base}",
            "",
            [
                None,
                None,
                Line({"type": last.type, "quarter": quarter, "base": last.base}, last.value),
            ],
        )
        for quarter in quarters
    ]


def _quantities(facts: Facts, year: Year, prices: Iterable[_Wanted]) -> Iterator[_Wanted]:
    had = {
        (each.cells["tariff"], each.cells["component"]): each
        for each in _carried(facts, QuantityReported, year, "forecast")
    }
    for price in prices:
        kept = *QuantityReported.about, "confidential"
        cells = {column: price.cells[column] for column in kept if column in price.cells}
        line = had.get((cells["tariff"], cells["component"]))
        if line and agree(price.unit, line.unit):
            yield line
        else:
            unit = "customers" if things(price.unit) == ("year",) else charged_on(price.unit)
            yield _Wanted(QuantityReported, year, cells, unit, "forecast")


def _subject(wanted: _Wanted) -> Subject:
    return tuple(wanted.cells.get(column) for column in wanted.kind.about)


def _last(facts: Facts, wanted: _Wanted) -> Valued | None:
    years = (each for each in reversed(facts.years(wanted.kind)) if each <= wanted.year)
    recent = (each for each in years if each >= wanted.year - _YEARS_BACK)
    told = (facts.standing(wanted.kind, each).get(_subject(wanted)) for each in recent)
    return next(filter(None, told), None)


def _last_value(facts: Facts, wanted: _Wanted, unit: str) -> Decimal | None:
    """A revenue that the ledger works out is newer than the last one recorded."""
    last, account = _last(facts, wanted), wanted.cells.get("account", DUOS.name)
    for year in (wanted.year, wanted.year - 1):
        worked = None
        if last and last.shelf[1] >= year:
            break
        if wanted.kind is AnnualRevenueSet and account == DUOS.name:
            worked = allowance.annual_revenue(facts, year).value
        elif wanted.kind is RevenueReported and "name" not in wanted.cells:
            its = next(each for each in ACCOUNTS if each.name == account)
            worked = flows.charges(facts, year, its, BEST).value
        if worked is not None:
            return EXACT.divide(round(worked), measure(unit).scale)
    return _in_unit(last, unit)


def _in_unit(event: Valued | None, unit: str) -> Decimal | None:
    if event is None or event.unit == unit:
        return event.value if event else None
    had, wanted = measure(event.unit), measure(unit)
    if had.base != wanted.base or ("GST" in event.unit) != ("GST" in unit):
        return None
    return EXACT.divide(EXACT.multiply(event.value, had.scale), wanted.scale)


def _what(kind: type[Valued], cells: Mapping[str, str]) -> str:
    if kind is CostBoundEstimated:
        return f"{capitalised(cells['kind'])} cost"
    account = ACCOUNT_TITLES.get(cells.get("account", ""), "")
    what = f"{account} {title(kind.type)}{_PRICES.get(cells.get('prices', ''), '')}"
    return capitalised(what.strip())


def _name(wanted: _Wanted) -> str:
    columns = (each for each in wanted.kind.about if each not in ("account", "kind", "prices"))
    return " / ".join(wanted.cells[each] for each in columns if each in wanted.cells)


def _rows(facts: Facts, year: Year, lines: Iterable[_Wanted]) -> list[SheetRow]:
    by_subject: dict[tuple[type[Valued], Subject], dict[Year, _Wanted]] = {}
    for each in lines:
        by_subject.setdefault((each.kind, _subject(each)), {})[each.year] = each
    rows = []
    for (kind, _), by_year in by_subject.items():
        newest = by_year[max(by_year)]
        last = _last(facts, newest) if kind is not QuantityReported else None
        unit = last.unit if last else newest.unit
        row = SheetRow(_what(kind, newest.cells), _name(newest), unit, [None, None, None])
        for each in by_year.values():
            record = {"type": kind.type, "year": str(each.year), **each.cells, "unit": unit}
            last = _last(facts, each)
            if "status" in kind.model_fields:
                # A draft price would lose to one that was recorded as approved.
                is_redrafted = kind is PriceSet and last and last.shelf[1] == each.year
                record["status"] = last.cells["status"] if last and is_redrafted else each.status
            row.lines[each.year - year + 2] = Line(record, _last_value(facts, each, unit))
        rows.append(row)
    return rows


def _accounts(facts: Facts, year: Year) -> list[Account]:
    return [
        each for each in ACCOUNTS if each.is_network_charge or flows.is_reported(facts, year, each)
    ]


def _determinations(facts: Facts, year: Year, since: Year) -> Iterator[str]:
    if not determination(facts, year):
        yield f"The determination for {year}"
    if since < year and not determination(facts, since):
        yield f"The one before, if {since} lies under another"


def lay_out(facts: Facts, network: str, year: Year) -> Worksheet:
    accounts = _accounts(facts, year)
    wanted = {f"{each.label} account": list(_account(facts, year, each)) for each in accounts}
    since = min(each.year for each in wanted[f"{DUOS.label} account"])
    capped = (each for each in accounts if each.entitled_to != "payments")
    prices = list(_carried(facts, PriceSet, year, "forecast"))

    def carried(status: str, *kinds: type[Valued]) -> list[_Wanted]:
        return [each for kind in kinds for each in _carried(facts, kind, year, status)]

    wanted |= {
        "Allowed revenue": [
            *_rates(facts, year, since),
            *(each for account in capped for each in _cap(facts, year, account, since)),
            *carried("approved", InputSet),
        ],
        "Class revenues": carried("forecast", ClassRevenueForecast),
        "Quantities": list(_quantities(facts, year, prices)),
        "Draft prices": prices,
        "Trials": carried("forecast", TrialRevenueReported),
        "Cost bounds": carried("forecast", CostBoundEstimated),
        "Price caps": carried("approved", ServiceXFactorSet, ServicePriceSet),
    }
    sections = {name: _rows(facts, year, lines) for name, lines in wanted.items() if lines}
    sections["Allowed revenue"][:0] = _indices(facts, year)
    return Worksheet(network, year, list(_determinations(facts, year, since)), sections)
