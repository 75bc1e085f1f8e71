"""What the names in a formula stand for: a figure, a quarter's index, or a recorded number."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from ledger.cells import dates
from ledger.cells.words import folded
from ledger.errors import nearest
from ledger.events import EVENT_TYPES
from ledger.events.audit import FigurePublished
from ledger.events.base import Valued
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import CpiIndexPublished, DeterminationMade
from ledger.notation.parser import Formula
from ledger.notation.tokens import Flaw, Reference
from ledger.years import Year
from projections.determination import determination, no_determination
from projections.engine.catalogue import FIGURES
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import BASES, Figure, as_known, nil, recorded, unknown
from projections.formulas import indices
from projections.formulas.dimensions import UNTOLD
from projections.formulas.in_force import EVERY, every_formula, is_own

_NUMBERS: dict[str, type[Valued]] = {
    name: model
    for name, model in EVENT_TYPES.items()
    if issubclass(model, Valued) and model is not FigurePublished
}
# Pairs of names: where a formula has the first, the same year's second is read.
Instead = tuple[tuple[str, str], ...]
_SECOND_AMOUNTS = "banked", "total"
_SETTINGS = [
    f"{DeterminationMade.type}.{each}" for each in ("side_margin", "closing_margin", "tolerance")
]


@remembered
def own_figures(facts: Facts) -> dict[str, str]:
    """Their names in any year, by the same in lower case."""
    defined = (each for each in every_formula(facts) if is_own(each))
    return {folded(each.figure): each.figure for each in defined if each.parsed.kind == "figure"}


def year_read(facts: Facts, year: Year, reference: Reference) -> Year:
    if isinstance(reference.year, int):
        return year + reference.year
    if not year.calendar.has(reference.year):
        raise Flaw(reference.place, dates.not_a_year_in(year.calendar, reference.year))
    return facts.year(reference.year)


@remembered
def _by_subject(facts: Facts, year: Year, kind: type[Valued]) -> dict[str, Valued]:
    return {_squeezed(each.named_subject): each for each in facts.standing(kind, year).values()}


def _squeezed(subject: str) -> str:
    return ",".join(part.strip() for part in folded(subject).split(","))


class Reader:
    """For one formula in one year. A figure's unit is untold where nothing shows it."""

    def __init__(
        self, facts: Facts, year: Year, formula: Formula, service: str | None, instead: Instead
    ) -> None:
        self._instead = dict(instead)
        self._facts, self._year, self._formula, self._service = facts, year, formula, service

    def __call__(self, reference: Reference) -> Figure:
        if reference.which == EVERY:
            if self._service is None:
                raise Flaw(reference.place, "[*] stands for each service only in price_cap[*].")
            reference = reference._replace(which=self._service)
        moment = reference.as_at
        found = self._read(self._facts.as_known_at(moment) if moment else self._facts, reference)
        if found.value is None and not found.heading:
            found = replace(found, written=reference.place.text)
        return as_known(found, moment, None) if moment else found

    def _read(self, facts: Facts, reference: Reference) -> Figure:
        year, name = year_read(facts, self._year, reference), reference.whole_name
        if year == self._year:
            name = self._instead.get(folded(name), name)
        is_ours = folded(name) in own_figures(self._facts)
        if reference.column is None and (is_ours or FIGURES.entry(name)):
            found = FIGURES.find(facts, year, name)
            if found and found.applies:
                return found
            absent = lacking(FormulaStated, year, name) if is_ours else f"{name} for {year}"
            return _absent(absent + (", which does not apply" if found else ""))
        if reference.name == CpiIndexPublished.type and reference.column is None:
            return self._index(facts, reference)
        if name in _SETTINGS:
            return _setting(facts, year, name.partition(".")[2])
        kind, _, column = reference.name.partition(".")
        if kind in _NUMBERS:
            return _number(facts, year, _NUMBERS[kind], reference, reference.column or column)
        raise Flaw(reference.place, f"there is no such figure. {self._nearest(reference)}")

    def _nearest(self, reference: Reference) -> str:
        inputs = {
            f"input[{each.cells['name']}]"
            for year in self._facts.years(_NUMBERS["input"])
            for each in self._facts.live(_NUMBERS["input"], year)
        }
        if (as_input := f"input[{reference.name}]") in map(folded, inputs):
            return f"Did you mean {as_input}?"
        names = [*own_figures(self._facts).values(), *FIGURES.names(), *sorted(inputs)]
        names += ["input[NAME]", "cpi_index[QUARTER]"]
        wanted = reference.name + ("[NAME]" if reference.which is not None else "")
        offer = nearest(wanted, names)
        return offer if offer.endswith("?") else "`regledger rules YEAR` shows the usual names."

    def _quarter(self, reference: Reference) -> tuple[str, str]:
        """And its base, if it names one."""
        which, _, base = (part.strip() for part in (reference.which or "").partition(","))
        try:
            if which.isalpha():
                month = dates.MONTHS.index(dates.quarter_month(which)) + 1
                if isinstance(reference.year, int):
                    return self._year.quarter(month, reference.year), base
                return year_read(self._facts, self._year, reference).quarter(month, 0), base
            if reference.year == 0:
                return dates.quarter(which), base
        except ValueError:
            pass
        usual = "cpi_index[december](t-1), or cpi_index[2015-12]"
        raise Flaw(reference.place, f"name a quarter by its last month, as in {usual}.")

    @cached_property
    def _quarters(self) -> list[str]:
        def with_no_base() -> Iterator[str]:
            for each in self._formula.references:
                if each.name == CpiIndexPublished.type:
                    quarter, base = self._quarter(each)
                    yield from [quarter] if not base else []

        return sorted(set(with_no_base()))

    def _index(self, facts: Facts, reference: Reference) -> Figure:
        quarter, base = self._quarter(reference)
        if base:
            return replace(indices.on_base(facts, quarter, base), unit=indices.INDEX)
        return replace(indices.among(facts, quarter, self._quarters), unit=indices.INDEX)


def _absent(*missing: str) -> Figure:
    return replace(unknown(*missing), unit=UNTOLD)


def _setting(facts: Facts, year: Year, parameter: str) -> Figure:
    decided = determination(facts, year)
    if decided is None:
        return _absent(*no_determination(year).missing)
    if getattr(decided.parameters, parameter) is None:
        return _absent(lacking(DeterminationMade, year, parameter))
    return decided.number(parameter)


def _number(
    facts: Facts, year: Year, kind: type[Valued], reference: Reference, column: str
) -> Figure:
    if column and (column not in _SECOND_AMOUNTS or column not in kind.model_fields):
        raise Flaw(reference.place, f"a formula cannot read {kind.type}'s {column}.")
    if bool(kind.about) != bool(reference.which):
        about = f"[{', '.join(kind.about).upper()}]" if kind.about else ""
        raise Flaw(reference.place, f"write it as {kind.type}{about}.")
    held, which = _by_subject(facts, year, kind), reference.which or ""
    # A figure's name parts its tariff and component with a slash.
    event = held.get(_squeezed(which)) or held.get(_squeezed(which.replace("/", ",")))
    if event is None or not isinstance(event.cells[column or "value"], Decimal):
        return _absent(lacking(kind, year, reference.which, column))
    amount = recorded(event, column or "value")
    return (
        amount if amount.basis in BASES else nil(lacking(kind, year, reference.which, "approved"))
    )
