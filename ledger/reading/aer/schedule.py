"""A report's tariff schedules: the metering prices, and every tariff's prices by account."""

from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from ledger.cells import units
from ledger.cells.words import folded
from ledger.errors import RowWarning, quoted
from ledger.reading.aer.rows import Report, Rows
from ledger.reading.aer.sheet import Cell, Label, Sheet, unique

_ANY_SCHEDULE = Label("Tariff schedule …", r"tariff schedule \d.*|end")
_TOTAL = "nuos"
_BLOCKS = {
    _TOTAL: Label("Total network prices"),
    "duos": Label("Distribution"),
    "dppc": Label(
        "Designated Pricing Proposal Costs", "designated pricing proposal (charges|costs)"
    ),
    "jurisdictional": Label("Jurisdictional Scheme Amounts"),
}
_METERING = Label("Metering", "metering( .*)?")
_ADDS_UP_WITHIN = Decimal("0.000001")


class _Tariff(NamedTuple):
    """One row of a block. Its code alone may be blank, or shared with another's."""

    code: str
    title: str
    tariff_class: str
    repeat: int


def _not_recorded(cell: Cell) -> RowWarning:
    return RowWarning(*cell.fault(f"it holds {quoted(cell.text)}, so this charge is not recorded."))


def _unit_in(label: str, gst: str) -> str | None:
    try:
        return units.price(units.in_heading(label) + gst)
    except ValueError:
        return None


class Schedules:
    def __init__(self, report: Report, sheet: Sheet) -> None:
        self._report, self._sheet = report, sheet
        self._headings = list(sheet.matching(_ANY_SCHEDULE, sheet.all_rows))
        stated = sheet.find(
            Label("ALL PRICES ARE EXCLUDING GST", "all prices are (ex|in)clu.* GST"), sheet.all_rows
        )
        self._gst = " incl GST" if stated.match(".* inclu.*") else ""

    def _find(self, label: Label) -> Cell:
        return self._sheet.first(
            (each for each in self._headings if each.match(label.pattern)), label, ""
        )

    def _rows_under(self, heading: Cell) -> range:
        later = (each.row for each in self._headings if each.row > heading.row)
        return range(heading.row + 1, next(later, self._sheet.all_rows.stop))

    def metering(self) -> Rows:
        heading = self._find(
            Label(
                "Tariff schedule 1 | … Metering prices", r"tariff schedule \d.* metering prices.*"
            )
        )
        column = self._sheet.find(
            Label(str(self._report.year)), [heading.row], "beside the metering prices"
        )
        meters: list[str] = []
        for row in self._rows_under(heading):
            cell = column.down(row)
            names = [each.text for each in self._sheet.filled(row) if each.column < column.column]
            if cell.text and cell.number is None:
                yield _not_recorded(cell)
            elif cell.number:
                meters.append(unique(names[0] if names else "Unnamed", meters))
                unit = _unit_in(meters[-1], self._gst)
                note = "The schedule prints no unit. The report's own bills take it as yearly."
                meter = {"tariff_class": "Metering", "tariff": meters[-1], "component": "Metering"}
                meter |= {} if unit else {"note": note}
                unit = unit or f"$/year{self._gst}"
                yield self._report.price(cell, cell.amount, unit, account="metering", **meter)

    def network(self, classes: Collection[str], trials: Collection[str]) -> Rows:
        year = self._report.year
        full = self._find(
            Label(f"Tariff schedule 3 | {year} prices", rf"tariff schedule \d \| {year} prices")
        )
        sites = [each for each in self._headings if each.match(".* site.specific.*")]
        taken: set[str] = set()
        for heading in (full, *sites):
            rows = self._rows_under(heading)
            # The regulator empties the site-specific schedule, as it is confidential.
            if heading is full or any(
                each.number for row in rows for each in self._sheet.filled(row)
            ):
                yield from _Schedule(self._report, heading, rows, self._gst).rows(
                    classes, trials, taken
                )


class _Schedule:
    def __init__(self, report: Report, heading: Cell, rows: range, gst: str) -> None:
        self._report, self._gst, sheet = report, gst, heading.sheet
        where = f"from {heading.text!r}"
        self._class = sheet.find(Label("Tariff class"), [heading.row], where)
        self._code = sheet.find(Label("Code", "code.*"), [heading.row], where)
        self._title = sheet.find(_BLOCKS[_TOTAL], rows, where)
        with_units = [each for each in sheet.filled(rows.start) if each.column > self._code.column]
        first = sheet.first(with_units, Label("each price's unit"), where).column
        self._components = [
            sheet.cell(heading.row, column) for column in range(first, sheet.width + 1)
        ]
        self._blocks = self._read_blocks(range(self._title.row, rows.stop))
        for name, label in _BLOCKS.items():
            sheet.first([heading] if name in self._blocks else [], label, where)

    def _read_blocks(self, rows: range) -> dict[str, dict[_Tariff, int]]:
        blocks: dict[str, dict[_Tariff, int]] = {}
        for row in rows:
            title, code, tariff_class = (
                each.down(row) for each in (self._title, self._code, self._class)
            )
            is_priced = any(
                each.number
                for each in self._title.down(row).rightwards()
                if each.column >= self._components[0].column
            )
            if title.text and not (code.text or tariff_class.text or is_priced):
                labels = {**_BLOCKS, "metering": _METERING}.items()
                if name := next(
                    (name for name, label in labels if title.match(label.pattern)), None
                ):
                    if name in blocks:
                        raise title.refusal("this block of prices stands twice")
                    block = blocks[name] = {}
                    continue
            if title.text or code.text or is_priced:
                alike = _Tariff(code.text, title.text.rstrip("*†‡ "), tariff_class.text, 0)
                block[alike._replace(repeat=sum(each[:3] == alike[:3] for each in block))] = row
        return blocks

    def _cells(self, tariff: _Tariff, component: Cell) -> dict[str, Cell]:
        return {name: component.down(rows[tariff]) for name, rows in self._blocks.items()}

    def _names(self, taken: set[str]) -> dict[_Tariff, str]:
        """A tariff goes by its code, with its title where the code does not tell it apart."""
        tariffs = self._blocks[_TOTAL]
        codes = Counter(folded(each.code) for each in tariffs)
        names = {}
        for each in tariffs:
            is_plain = each.code and codes[folded(each.code)] == 1
            names[each] = unique(
                each.code if is_plain else f"{each.code} {each.title}".strip() or "Unnamed", taken
            )
            taken.add(names[each])
        return names

    def _is_a_subheading(self, tariff: _Tariff, row: int) -> bool:
        is_bare = not (tariff.code or tariff.tariff_class)
        return is_bare and not any(each.down(row).number for each in self._components)

    def _require_the_same_tariffs(self) -> None:
        every = {tariff: row for block in self._blocks.values() for tariff, row in block.items()}
        for tariff, row in every.items():
            if not all(tariff in block for block in self._blocks.values()):
                if self._is_a_subheading(tariff, row):
                    for block in self._blocks.values():
                        block.pop(tariff, None)
                    continue
                cause = f"{quoted(tariff.title)} is no block that we know, nor in every block"
                raise self._title.down(row).refusal(cause)

    def rows(self, classes: Collection[str], trials: Collection[str], taken: set[str]) -> Rows:
        self._require_the_same_tariffs()
        known, on_trial = (
            {folded(each) for each in classes},
            {folded(each): each for each in trials},
        )
        charged = self._charged_components()
        for component in [name for name, each in charged.items() if self._has_no_unit(each)]:
            cell = charged.pop(component)
            yield RowWarning(*cell.fault("its unit does not say per what, so it is not recorded."))
        unpriced, trials_met = [], set()
        for tariff, name in self._names(taken).items():
            trial = on_trial.get(folded(tariff.code)) or on_trial.get(folded(tariff.title))
            columns = {"tariff_class": tariff.tariff_class or "Trial", "tariff": trial or name}
            # A trial has one revenue, so any further tariff in it is kept apart by its components.
            lead = f"{name} " if trial and trial in trials_met else ""
            trials_met.add(trial)
            columns |= {"trial": "yes"} if trial else {}
            columns |= {"note": tariff.title} if tariff.title else {}
            found = [
                row
                for part, cell in charged.items()
                for row in self._prices(tariff, lead + part, cell, columns)
            ]
            if not found:
                unpriced.append(name)
            elif trial or folded(tariff.tariff_class) in known:
                yield from found
            else:
                place = self._class.down(self._blocks[_TOTAL][tariff])
                yield RowWarning(
                    *place.fault(
                        f"{name} is in no class that has a revenue, so its prices are not recorded."
                    )
                )
        if unpriced:
            yield RowWarning(
                self._title.sheet.origin,
                None,
                None,
                f"it prints no price for {', '.join(unpriced)}.",
            )

    def _charged_components(self) -> dict[str, Cell]:
        """Each column that holds a price, by a name that tells it from the others."""
        rows = [row for block in self._blocks.values() for row in block.values()]
        used = [
            each
            for each in self._components
            if any(
                each.down(row).number or (each.down(each.row + 1).text and each.down(row).text)
                for row in rows
            )
        ]
        counts = Counter(folded(each.text) for each in used)
        found: dict[str, Cell] = {}
        for each in used:
            if not each.text:
                raise each.refusal("this column of prices has no heading")
            name = (
                each.text
                if counts[folded(each.text)] == 1
                else f"{each.text} ({each.down(each.row + 1).text})"
            )
            found[unique(name, found)] = each
        return found

    def _has_no_unit(self, component: Cell) -> bool:
        return component.down(component.row + 1).match(r"|\$|c|cents") is not None

    def _unit(self, component: Cell) -> str:
        cell = component.down(component.row + 1)
        try:
            return units.price(cell.text + self._gst)
        except ValueError as error:
            raise cell.refusal(str(error).removesuffix(".")) from None

    def _prices(self, tariff: _Tariff, name: str, component: Cell, columns: dict[str, str]) -> Rows:
        """A nil is recorded beside another account's price, and so can replace an earlier one."""
        cells = self._cells(tariff, component)
        for cell in cells.values():
            if cell.text and cell.number is None:
                yield _not_recorded(cell)
                return
        prices = {account: cell.number or Decimal(0) for account, cell in cells.items()}
        if not any(prices.values()):
            return
        whole = prices.pop(_TOTAL)
        network = sum(price for account, price in prices.items() if account != "metering")
        if min(abs(whole - network), abs(whole - sum(prices.values()))) > _ADDS_UP_WITHIN:
            yield RowWarning(
                *cells[_TOTAL].fault("this total is not the sum of the prices recorded.")
            )
        for account, price in prices.items():
            yield self._report.price(
                cells[account],
                price,
                self._unit(component),
                account=account,
                component=name,
                **columns,
            )
