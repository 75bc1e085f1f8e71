"""Incentives and adjustments, which are recorded or worked out one name at a time."""

from ledger.cells.words import folded
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import AdjustmentDecided, IncentiveDecided, NamedAmount
from ledger.years import Year
from projections.catalogue import Cited, figure
from projections.core.determination import cite
from projections.core.inputs import approved_or, given
from projections.core.overlap import asking_if_they_add
from projections.facts import Facts, lacking
from projections.figure import Figure, nil, total
from projections.own.in_force import formula_for, names_restated
from projections.own.working import restated


class NamedAmounts:
    def __init__(self, kind: type[NamedAmount]) -> None:
        self.kind = kind
        self.named = figure(
            f"{kind.type}[{{name}}]",
            "{name}",
            each=self.names,
            when=self.own,
            is_open=True,
            listed_in=("show",),
        )(self._amount)

    def names(self, facts: Facts, year: Year) -> list[str]:
        stated = [each.name for each in facts.standing(self.kind, year).values()]
        known = set(map(folded, stated))
        worked = names_restated(facts, year, self.kind.type)
        return stated + [name for name in worked if folded(name) not in known]

    def own(self, facts: Facts, year: Year, name: str) -> FormulaStated | None:
        return formula_for(facts, year, f"{self.kind.type}[{name}]")

    def _amount(self, facts: Facts, year: Year, name: str) -> Cited:
        entry = given(facts, self.kind, year, name)
        whole_name = f"{self.kind.type}[{name}]"
        amount = approved_or(entry, lambda: restated(facts, year, whole_name) or entry)
        return cite(amount, facts, year, "tar")

    def items(self, facts: Facts, year: Year) -> dict[str, Figure]:
        return {
            name: self.named(facts, year, name)
            if self.own(facts, year, name)
            else given(facts, self.kind, year, name)
            for name in self.names(facts, year)
        }

    def total(self, facts: Facts, year: Year) -> Cited:
        amounts = asking_if_they_add(facts, year, self.items(facts, year).values())
        amount = total(amounts, nil(lacking(self.kind, year)))
        return cite(amount, facts, year, "tar")


INCENTIVES, ADJUSTMENTS = NamedAmounts(IncentiveDecided), NamedAmounts(AdjustmentDecided)
