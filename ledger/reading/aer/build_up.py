"""How a report builds up each account's allowed revenue."""

import re
from collections.abc import Mapping
from decimal import Decimal, localcontext

from ledger.events.regulator import WHOLE_AMOUNTS
from ledger.reading.aer.accounts import TITLES, Account
from ledger.reading.aer.rows import WORKING, Report, Rows
from ledger.reading.aer.sheet import Cell, Label, Section, Sheet, Table, unique
from ledger.reading.batch import Row
from ledger.reading.drafts import Novelty
from ledger.years import Year

_TOTAL = Label("Total allowable revenue for …")
_LAST_YEARS = Label(
    "Adjusted annual smoothed revenue … (AARt-1)", r"adjusted annual .*\(AARt ?- ?1\)"
)
_THIS_YEARS = Label("Adjusted annual smoothed revenue … (AARt)", r"adjusted annual .*\(AARt\)")
_CPI = Label("Inflation (CPI)")
_TRUE_UP = Label("Under/over-recovery adjustment …")
_I, _B, _C = ({"name": each} for each in WHOLE_AMOUNTS.values())


class _Panel:
    """A table of one amount a line, in any of its columns."""

    def __init__(self, section: Section, account: str) -> None:
        self.table = section.panel(TITLES[account], _TOTAL)
        self.columns = self.table.headings(Label("$m"))

    def beside(self, label: Cell) -> Cell:
        cells = [each.down(label.row) for each in self.columns]
        filled = (
            [each for each in cells if each.value]
            or [each for each in cells if each.value == 0]
            or cells
        )
        if len(filled) > 1 and filled[0].value:
            raise label.refusal("this line has two amounts")
        return filled[0]

    def __getitem__(self, label: Label) -> Cell:
        return self.beside(self.table.row(label))


class Trends:
    """The stakeholder report's allowed revenues, which give the parts of earlier years."""

    def __init__(self, sheet: Sheet) -> None:
        first = sheet.find(Label("Allowed distribution revenue ($m)"), sheet.all_rows)
        rows = range(first.row, sheet.all_rows.stop)
        above = next((row for row in range(first.row - 1, 0, -1) if sheet.filled(row)), first.row)
        corner = first.down(above)
        self._table = Table(corner, "Revenue trends", range(above + 1, rows.stop), None)

    def cell(self, label: Label, year: Year) -> Cell:
        return self._table.heading(Label(str(year))).down(self._table.row(label).row)


def _other_adjustments(report: Report, year: Year, whole: Cell, *parts: Cell) -> Row:
    with localcontext(WORKING):
        rest = whole.amount - sum(part.amount for part in parts)
    less = ", ".join(f"{part.sheet.name}!{part.address}" for part in parts)
    note = f"Derived, as the report prints no such line. It is this cell less {less}."
    return report.derived(whole, rest, "adjustment", year, note=note, **_B)


def _escalation(report: Report, panel: _Panel, x_factor: Label, account: str) -> Rows:
    """This year's annual revenue is worked, but for a period's first, which nothing gives."""
    year, revenue, x = report.year, panel[_THIS_YEARS], panel[x_factor]
    if year == report.first_year:
        yield report.input(revenue, "annual_revenue", year, account=account)
        return
    yield report.input(x, "x_factor", year, "%", account=account)
    yield report.result(revenue, f"{account}.annual_revenue".removeprefix("duos."), year)


def distribution(report: Report, section: Section, trends: Trends, account: Account) -> Rows:
    panel, year = _Panel(section, "duos"), report.year
    base, cpi, s_factor = panel[_LAST_YEARS], panel[_CPI], panel[Label("S factor …")]
    if s_factor.amount:
        raise s_factor.refusal("an S factor within annual revenue is not part of this rulebook")
    for each in (year - 2, year - 1):
        revenue = trends.cell(Label("Allowed distribution revenue ($m)"), each)
        if each == year - 1 and year != report.first_year:
            revenue = base
        incentives = trends.cell(Label("Incentive schemes ($m)"), each)
        passed = trends.cell(Label("Cost pass-throughs ($m)"), each)
        yield report.input(revenue, "annual_revenue", each)
        yield report.input(incentives, "incentive", each, **_I)
        yield report.input(passed, "pass_through", each, **_C)
        yield _other_adjustments(
            report, each, account.cell("entitlement", each), revenue, incentives, passed
        )
        yield report.result(
            trends.cell(Label("Total allowed distribution revenue …"), each), "tar", each
        )
    if year != report.first_year:
        yield report.input(cpi, "cpi_change", year, "%")
    yield from _escalation(report, panel, Label("X-factor for …"), "duos")
    yield report.input(panel[Label("I factor …")], "incentive", year, **_I)
    yield report.input(panel[Label("C factor …")], "pass_through", year, **_C)
    b_factor = panel[Label("B factor …")]
    yield _other_adjustments(report, year, b_factor, account.cell("true_up", year))
    yield report.result(b_factor, "factor.b", year)
    yield report.result(panel[_TOTAL], "tar", year)
    yield report.result(
        trends.cell(Label("Total allowed network revenue ($m)"), year), "total_revenue", year
    )
    panel.table.require_all_known(panel.columns)


def payments(report: Report, section: Section, account: str) -> Rows:
    panel = _Panel(section, account)
    total = panel.table.row(Label("Total Forecast …"))
    panel.table.row(_TRUE_UP)
    paid: dict[str, Cell] = {}
    for words, label in panel.table.named_rows(panel.columns).items():
        if label.row < total.row:
            name = re.sub(r" ?(charges )?for \d{4}.\d\d", "", words) or "Unnamed"
            paid[unique(name, paid)] = panel.beside(label)
    for name, cell in (paid or {"None": panel.beside(total)}).items():
        yield report.input(
            cell, "payment", report.year, account=account, name=name, status="forecast"
        )
    yield report.result(panel[_TOTAL], f"{account}.allowed", report.year)
    panel.table.require_all_known(panel.columns, after=total.row)


def metering(report: Report, section: Section, account: Account) -> Rows:
    panel, year = _Panel(section, account.name), report.year
    ours: Mapping[str, str] = {"account": account.name}
    base, _, _ = panel[_LAST_YEARS], panel[_CPI], panel[_TRUE_UP]
    for each in (year - 2, year - 1):
        whole = account.cell("entitlement", each)
        if each == year - 1 and year != report.first_year:
            yield report.input(base, "annual_revenue", each, **ours)
            note = (
                f"Derived, as the report prints no such line. It is this cell less {base.address}."
            )
            rest = WORKING.subtract(whole.amount, base.amount)
            yield report.derived(whole, rest, "pass_through", each, note=note, **ours, **_C)
        else:
            # An earlier report gave the parts of this total, and they are better kept.
            note = "The report prints only the total, so any pass-throughs are within it."
            total = report.input(whole, "annual_revenue", each, note=note, **ours)
            within = report.derived(
                whole, Decimal(0), "pass_through", each, note=f"Derived. {note}", **ours, **_C
            )
            yield from (row._replace(novelty=Novelty.IF_ABSENT) for row in (total, within))
            yield report.result(whole, f"{account.name}.entitlement", each)
    yield from _escalation(report, panel, Label("Metering x-factor …"), account.name)
    yield report.input(
        panel[Label("Total cost pass-throughs …")], "pass_through", year, **ours, **_C
    )
    yield report.result(panel[_TOTAL], f"{account.name}.allowed", year)
    panel.table.require_all_known(panel.columns)
