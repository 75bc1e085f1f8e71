"""A report's tariff classes and trials: their revenues, side constraints and cost bounds."""

from ledger.errors import RowWarning
from ledger.reading.aer.accounts import Account
from ledger.reading.aer.rows import WORKING, Report, Rows
from ledger.reading.aer.sheet import Label, Section

_TOTAL = Label("Total")
_PERMISSIBLE = Label("Permissable percentage", "permiss[ai]ble percentage")


class Classes:
    def __init__(self, report: Report, revenues: Section) -> None:
        self._report, year = report, report.year
        prior = Label(f"{year - 1} with {year} quantities ($m)")
        self._table = table = revenues.table(prior, _TOTAL)
        self._prior = table.heading(prior)
        self._proposed, self._change = (
            table.corner.sheet.first(
                (each for each in self._prior.rightwards() if each.match(label.pattern)),
                label,
                "from the table 'Revenues'",
            )
            for label in (Label(f"{year} ($m)"), Label("weighted average % change"))
        )
        self.named = table.named_rows([self._prior, self._proposed])
        self._empty = {
            name: self.named.pop(name)
            for name, label in list(self.named.items())
            if all(each.down(label.row).number == 0 for each in (self._prior, self._proposed))
        }

    def revenues(self) -> Rows:
        report, year = self._report, self._report.year
        for name, label in self._empty.items():
            yield RowWarning(*label.fault(f"{name} has no revenue, so it is left out."))
        for name, label in self.named.items():
            for prices, column in (("prior", self._prior), ("proposed", self._proposed)):
                stated = {"tariff_class": name, "prices": prices, "covers": "class"}
                yield report.input(column.down(label.row), "class_revenue", year, **stated)

    def side_constraints(self, section: Section) -> Rows:
        report, year = self._report, self._report.year
        if year == report.first_year:
            return
        for name, label in self.named.items():
            if self._prior.down(label.row).amount:
                yield report.result(self._change.down(label.row), f"side.change[{name}]", year, "%")
        total = self._table.row(_TOTAL).row
        yield report.result(self._prior.down(total), "side.prior", year)
        yield report.result(self._proposed.down(total), "side.proposed", year)
        yield report.result(self._change.down(total), "side.change", year, "%")
        heading = section.find(_PERMISSIBLE)
        label = Section(section.heading, range(heading.row + 1, section.rows.stop)).find(
            _PERMISSIBLE
        )
        yield report.result(heading.down(label.row), "side.permissible", year, "%")


def cost_bounds(report: Report, section: Section) -> Rows:
    avoidable = Label("Avoidable costs ($m)")
    table = section.table(avoidable, None)
    columns = {
        "avoidable": table.heading(avoidable),
        "stand-alone": table.heading(
            Label("Standalone costs ($m)", r"stand-? ?alone costs \(\$m\)")
        ),
    }
    for name, label in table.named_rows([*columns.values()]).items():
        if not any(column.down(label.row).number for column in columns.values()):
            yield RowWarning(*label.fault(f"{name} has no cost bounds, so they cannot be checked."))
            continue
        for kind, column in columns.items():
            cell = column.down(label.row)
            # The model leaves 0 where nothing is entered, and no class costs nothing alone.
            if cell.number is None or (kind == "stand-alone" and not cell.number):
                yield RowWarning(*cell.fault(f"{name} has no {kind} cost, so that is not checked."))
            else:
                yield report.input(cell, "cost_bound", report.year, tariff_class=name, kind=kind)


class Trials:
    def __init__(self, report: Report, section: Section) -> None:
        self._report = report
        self._table = section.table(Label(str(report.year)), Label("Total trial tariffs"))
        self._columns = {year: self._table.heading(Label(str(year))) for year in report.years}
        self.named = self._table.named_rows([*self._columns.values()])

    def rows(self, duos: Account) -> Rows:
        report, now = self._report, self._columns[self._report.year]
        for name, label in self.named.items():
            for year, column in self._columns.items():
                share, whole = column.down(label.row), duos.cell("entitlement", year)
                is_judged = year == report.year  # so text in place of its share is refused
                if share.number is None and not (is_judged and share.text):
                    if is_judged or share.text:
                        message = f"{name} has no share for {year}, so its revenue is not recorded."
                        yield RowWarning(*share.fault(message))
                    continue
                note = f"Derived, as the report prints only a share: this cell × {whole.address}."
                amount = WORKING.multiply(share.amount, whole.amount)
                status = report.status(year)["status"]
                yield report.derived(
                    share, amount, "trial_revenue", year, tariff=name, status=status, note=note
                )
        if self.named:
            total = now.down(self._table.labels[-1].row)
            yield report.result(total, "trial.share", report.year, "%")
