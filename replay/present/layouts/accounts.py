"""The unders and overs accounts, in the regulator's own layouts."""

from collections.abc import Callable, Iterator, Sequence

from ledger.years import Year
from projections.checks import comparisons
from projections.determination import is_rolling, lag
from projections.engine.facts import Facts
from projections.engine.stage import BEST, TARGET, Stage
from projections.inputs.wacc import wacc
from projections.rules.account import Account
from projections.workings import accounts, allowance, flows, metering, revenue_cap
from replay.present.tables import Cell, Row, Table

_FORGONE = "(B) Revenue deliberately forgone"
TARGET_NOTE = (
    "With no revenue known for the year, its column shows the allowed revenue as the target."
)


class _Columns:
    """The years of one account's table. Only the pricing year can stand on a target."""

    def __init__(self, facts: Facts, account: Account, years: Sequence[Year]) -> None:
        self.facts, self.account, self.pricing_year = facts, account, years[-1]
        self.years = [y for y in years if y == years[-1] or flows.begun_by(facts, y, account)]
        self.on_target = accounts.stage_shown(facts, years[-1], account) is TARGET

    def stage(self, year: Year) -> Stage:
        return TARGET if self.on_target and year == self.pricing_year else BEST

    def row(self, label: str, cell: Callable[[Year], Cell]) -> Row:
        return Row([label, *map(cell, self.years)])

    def of(self, label: str, rule: Callable[[Facts, Year, Account], Cell]) -> Row:
        return self.row(label, lambda year: rule(self.facts, year, self.account))

    def staged(self, label: str, rule: Callable[[Facts, Year, Account, Stage], Cell]) -> Row:
        return self.row(label, lambda year: rule(self.facts, year, self.account, self.stage(year)))

    def part(self, label: str, rule: Callable[[Facts, Year], Cell]) -> Row:
        return self.row(label, lambda year: rule(self.facts, year))._replace(style="item")

    def revenue(self, year: Year) -> Cell:
        rule = accounts.allowed if self.stage(year) is TARGET else accounts.revenue
        return rule(self.facts, year, self.account, BEST)

    def revenue_rows(self) -> Iterator[Row]:
        yield self.row("(A) Revenue", self.revenue)
        unpaid = self.row(
            "After deducting unpaid charges of",
            lambda year: flows.unpaid(self.facts, year, self.account, BEST) or "",
        )
        if any(unpaid.cells[1:]):
            yield unpaid._replace(style="item")

    def forgone(self, year: Year) -> Cell:
        if self.stage(year) is TARGET:
            return ""
        return flows.forgone(self.facts, year, self.account, BEST)

    def heading(self, year: Year) -> str:
        basis = accounts.revenue(self.facts, year, self.account, BEST).basis
        return f"{year}\n{'target' if self.stage(year) is TARGET else basis or 'unknown'}"

    def payments(self) -> Iterator[Row]:
        # Under a lag, a year's own payments are not what it recovers.
        by_year = {
            year: flows.payments(self.facts, year, self.account, BEST)
            for year in self.years
            if not flows.is_lagged(self.facts, year, self.account)
        }
        for name in dict.fromkeys(name for paid in by_year.values() for name in paid):
            yield Row([str(name), *(by_year.get(y, {}).get(name, "") for y in self.years)], "item")
        if any(flows.is_lagged(self.facts, year - 2, self.account) for year in self.years):
            yield self.of("In all, with those recovered late", _entitlement)._replace(style="item")

    def parts(self) -> Iterator[Row]:
        if self.account.entitled_to == "payments":
            yield from self.payments()
            return
        if self.account.entitled_to == "its own cap":
            yield self.of("Annual revenue", metering.annual_revenue)._replace(style="item")
            yield self.of("Pass-throughs", metering.pass_throughs)._replace(style="item")
            return
        yield self.part("Annual revenue (AR)", revenue_cap.factor_ar)
        yield self.part("Incentive schemes (I)", revenue_cap.factor_i)
        yield self.part("Adjustments (B), less the true-up", allowance.adjustments)
        yield self.part("Pass-throughs (C)", allowance.pass_throughs)

    def table(self, rows: list[Row], note: str = "") -> Table:
        title = f"{self.account.label} unders and overs account ($'000)"
        differences = (
            self.of("Opening: recorded less computed", _opening_difference),
            self.of("True-up: approved less due", _true_up_difference),
        )
        rows += [each for each in differences if any(each.cells[1:])]
        notes = " ".join(filter(None, (note, TARGET_NOTE if self.on_target else "")))
        return Table(title, ["", *map(self.heading, self.years)], rows, note=notes)


def _entitlement(facts: Facts, year: Year, account: Account) -> Cell:
    return accounts.entitlement(facts, year, account, BEST)


def _opening_difference(facts: Facts, year: Year, account: Account) -> Cell:
    return accounts.opening_difference(facts, year, account) or ""


def _true_up_difference(facts: Facts, year: Year, account: Account) -> Cell:
    name = f"{account}.true_up"
    compared = comparisons.comparisons(facts, year).get(name)
    differs = compared and (compared.pair.room_in_its_digits.value or 0) < 0
    return comparisons.difference(facts, year, name) if differs else ""


def _total(row: Row) -> Row:
    return row._replace(style="total")


def _two_year(facts: Facts, year: Year, account: Account) -> Table:
    """Attachment 14, Tables 14.1 to 14.3."""
    columns = _Columns(facts, account, [y for y in (year - 2, year) if lag(facts, y) != 1])

    def pair(label: str, earlier: Callable[[Year], Cell], pricing: Cell) -> Row:
        return columns.row(label, lambda each: pricing if each == year else earlier(each))

    less = {"tar": "TAR", "payments": "payments and true-up"}.get(
        account.entitled_to, "allowed revenue"
    )
    rows = [
        *columns.revenue_rows(),
        columns.row(_FORGONE, columns.forgone),
        columns.row(f"(C) Less {less}", lambda y: accounts.allowed(facts, y, account, BEST)),
        *columns.parts(),
        columns.of("Under/over recovery approved (true-up)", accounts.true_up)._replace(
            style="item"
        ),
        _total(columns.staged("(A + B − C) Under/over recovery", accounts.under_over)),
        pair("Nominal WACC, t−2", lambda y: wacc(facts, y), ""),
        pair("Nominal WACC, t−1", lambda y: wacc(facts, y + 1), ""),
        pair(
            "Opening balance",
            lambda y: accounts.residue(facts, y, account),
            accounts.opening(facts, year, account),
        ),
        pair(
            "Under/over recovery (in t, the true-up)",
            lambda y: accounts.under_over(facts, y, account, BEST),
            accounts.true_up(facts, year, account),
        ),
        pair("Interest for two years", lambda y: accounts.interest(facts, y, account, BEST), ""),
        _total(
            pair(
                "Closing balance",
                lambda y: accounts.closing(facts, y, account, BEST),
                accounts.residue(facts, year, account),
            )
        ),
    ]
    return columns.table([row for row in rows if any(row.cells[1:]) or row.cells[0] == _FORGONE])


def _rolling(facts: Facts, year: Year, account: Account) -> Table:
    """Attachment 13, Tables 13.1 to 13.3."""
    years = [each for each in (year - 2, year - 1, year) if is_rolling(facts, each)]
    columns = _Columns(facts, account, years)
    cap = "TAR" if account.entitled_to == "tar" else "the cap"
    less = "payments" if account.entitled_to == "payments" else f"{cap}, without the true-up"
    rows = [
        *columns.revenue_rows(),
        columns.of(f"(B) Less {less}", _entitlement),
        *columns.parts(),
        columns.row("(C) Revenue deliberately forgone", columns.forgone),
        _total(columns.staged("(A − B + C) Under/over recovery", accounts.under_over)),
        columns.row("Nominal WACC", lambda y: wacc(facts, y)),
        columns.of("Opening balance", accounts.opening),
        columns.of("Interest on the opening balance", accounts.opening_interest),
        columns.staged("Under/over recovery", accounts.under_over),
        columns.staged("Interest on under/over recovery", accounts.recovery_interest),
        _total(columns.staged("Closing balance", accounts.closing)),
    ]
    changed = "Years under the two-year method enter through the first opening balance."
    return columns.table(rows, changed if len(years) < 3 else "")


def account_table(facts: Facts, year: Year, account: Account) -> Table:
    if not flows.in_use(facts, year, account):
        title = f"{account.label} unders and overs account"
        return Table(title, [], [], note=f"Nothing is recorded for it up to {year}.")
    return (_rolling if is_rolling(facts, year) else _two_year)(facts, year, account)
