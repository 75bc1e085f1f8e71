"""A report's unders and overs accounts, three years each, and the WACC that they imply."""

from collections.abc import Sequence
from decimal import Decimal, localcontext

from ledger.reading.aer.rows import WORKING, Report, Rows
from ledger.reading.aer.sheet import Cell, Label, Section
from ledger.years import Year

TITLES = {
    "duos": Label("Distribution"),
    "dppc": Label(
        "Designated pricing proposal charges", "designated pricing proposal (charges|costs)"
    ),
    "jurisdictional": Label("Jurisdictional scheme amounts"),
    "metering": Label("Metering (Victoria only)", r"metering( \(vic.*\))?"),
}
_ENTITLEMENTS = {
    "dppc": Label("Total designated pricing proposal charges"),
    "jurisdictional": Label("Total jurisdictional scheme amounts"),
}
_LINES = {
    "charges": Label("Revenue from charges"),
    "forgone": Label("Deliberate under-recoveries"),
    "unpaid": Label("Unpaid network charges …"),
    "revenue": Label("Total revenue"),
    "total_under_over": Label("Total under/over-recovery of revenue …"),
    "true_up": Label("Balancing adjustment …"),
    "net": Label("Net under/over-recovery …"),
    "opening": Label("Opening balance"),
    "opening_interest": Label("Interest on opening balance"),
    "under_over": Label("Under/over-recovery of revenue …"),
    "recovery_interest": Label("Interest on under/over-recovery …"),
    "closing": Label("Closing balance"),
}
_RESULTS = "under_over", "opening_interest", "recovery_interest", "closing"
_A_DOLLAR = Decimal("0.000001")


class Account:
    def __init__(self, report: Report, section: Section, name: str) -> None:
        self.name, self._report = name, report
        table = section.panel(TITLES[name], _LINES["closing"])
        headings = table.headings(Label("YEAR ($m)", r"\d{4}-\d\d \(\$m\)"))
        self._columns = {
            year: section.heading.sheet.first(
                (each for each in headings if each.match(rf"{year} .*")),
                Label(f"{year} ($m)"),
                f"from the table {table.corner.text!r}",
            )
            for year in report.years
        }
        entitlement = _ENTITLEMENTS.get(name, Label("Total allowable revenue"))
        self._lines = {
            line: table.row(label) for line, label in {**_LINES, "entitlement": entitlement}.items()
        }
        self._cross_boundary = table.optional_row(Label("Cross-boundary revenue"))
        table.require_all_known(headings)

    def cell(self, line: str, year: Year) -> Cell:
        return self._columns[year].down(self._lines[line].row)

    @property
    def is_in_use(self) -> bool:
        return any(self.cell(line, year).number for line in self._lines for year in self._columns)

    def inputs(self) -> Rows:
        report, ours = self._report, {"account": self.name}
        yield report.input(
            self.cell("opening", report.year - 2), "opening_balance", report.year - 2, **ours
        )
        for year, column in self._columns.items():
            measured = ours | report.status(year)
            yield report.input(self.cell("charges", year), "revenue", year, **measured)
            if label := self._cross_boundary:
                yield report.input(
                    column.down(label.row), "revenue", year, name=label.text, **measured
                )
            yield report.input(self.cell("forgone", year), "forgone_revenue", year, **measured)
            yield report.input(self.cell("unpaid", year), "unpaid_charges", year, **measured)
            if year == report.year:
                continue
            yield report.input(self.cell("true_up", year), "true_up", year, **ours)
            if self.name in _ENTITLEMENTS:
                total = {"name": "All payments", "covers": "account"}
                yield report.input(
                    self.cell("entitlement", year), "payment", year, **total, **measured
                )

    def results(self) -> Rows:
        report = self._report
        for year in report.years:
            lines = [*_RESULTS]
            # Our revenue leaves out what was forgone, which the printed total may not.
            if not self.cell("forgone", year).number:
                lines.append("revenue")
            if year > report.year - 2:
                lines.append("opening")
            if year == report.year:
                lines += ["entitlement", "true_up"]
            yield from (
                report.result(self.cell(line, year), f"{self.name}.{line}", year) for line in lines
            )


def waccs(report: Report, accounts: Sequence[Account]) -> Rows:
    """The report prints none. All accounts earn the same, so the largest amount gives it best."""
    for year in report.years:
        for amount, interest in (
            ("opening", "opening_interest"),
            ("under_over", "recovery_interest"),
        ):
            account = max(accounts, key=lambda each: abs(each.cell(amount, year).amount))
            on, earned = account.cell(amount, year), account.cell(interest, year)
            if abs(on.amount) < _A_DOLLAR:
                continue
            with localcontext(WORKING):
                rate, how = earned.amount / on.amount, f"{earned.address} ÷ {on.address}"
                if amount == "under_over":
                    rate, how = (1 + rate) ** 2 - 1, f"(1 + {how})² − 1, as that is half a year's"
            note = f"Derived, as the report prints no WACC. It is the interest rate {how}."
            yield report.derived(earned, rate, "wacc", year, "%", note=note)
            break
