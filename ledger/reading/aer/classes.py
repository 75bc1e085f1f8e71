"""A report's tariff classes and trials: their revenues, side constraints and cost bounds."""

from decimal import Decimal

from ledger.errors import RowWarning
from ledger.reading.aer.accounts import Account
from ledger.reading.aer.rows import WORKING, Report, Rows
from ledger.reading.aer.sheet import Label, Section, Table

_TOTAL = Label("Total")
_PERMISSIBLE = Label("Permissable percentage", "permiss[ai]ble percentage")
_AVOIDABLE = Label("Avoidable costs ($m)")
_SHOWN = Decimal("0.005")  # the report shows millions to two decimals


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

    def _contradiction(self, table: Table, proposed: Label, left_out: str) -> RowWarning | None:
        """The first class whose revenue another table prints again, and differently."""
        ours = {name.casefold(): label for name, label in self.named.items()}
        column = next((e for e in table.corner.rightwards() if e.match(proposed.pattern)), None)
        for name, label in table.named_rows([column]).items() if column else ():
            if column and (own := ours.get(name.casefold())):
                first, again = self._proposed.down(own.row), column.down(label.row)
                if first.number and again.number and abs(first.number - again.number) > _SHOWN:
                    message = (
                        f"it gives {name}'s revenue as {again.number:,.3f}, and {first.address} "
                        f"gives {first.number:,.3f}. The report contradicts itself, so {left_out}."
                    )
                    return RowWarning(*again.fault(message))
        return None

    def rows(self, side: Section, bounds: Section) -> Rows:
        """The report prints each class's revenue in three tables. One that differs is left out."""
        year, of_side = self._report.year, None
        if year != self._report.first_year:
            again = side.table(_PERMISSIBLE, None)
            of_side = self._contradiction(
                again, Label(f"{year} ($m)"), "this table's results are left out"
            )
        again = bounds.table(_AVOIDABLE, None)
        of_bounds = self._contradiction(
            again, Label("Forecast revenue ($m)"), "the cost bounds are left out"
        )
        if of_side and of_bounds:
            message = (
                "both other tables contradict this one, so the classes' revenues are left out."
            )
            yield RowWarning(*self._proposed.fault(message))
        else:
            yield from self._revenues()
        yield from [of_side] if of_side else self._side_constraints(side)
        yield from [of_bounds] if of_bounds else _cost_bounds(self._report, bounds)

    def _revenues(self) -> Rows:
        report, year = self._report, self._report.year
        for name, label in self._empty.items():
            yield RowWarning(*label.fault(f"{name} has no revenue, so it is left out."))
        for name, label in self.named.items():
            for prices, column in (("prior", self._prior), ("proposed", self._proposed)):
                stated = {"tariff_class": name, "prices": prices, "covers": "class"}
                yield report.input(column.down(label.row), "class_revenue", year, **stated)

    def _side_constraints(self, section: Section) -> Rows:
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


def _cost_bounds(report: Report, section: Section) -> Rows:
    table = section.table(_AVOIDABLE, None)
    columns = {
        "avoidable": table.heading(_AVOIDABLE),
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
