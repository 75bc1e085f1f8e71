"""Incentives and adjustments, which are recorded or worked out one name at a time."""

from ledger.cells.words import folded
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import AdjustmentDecided, IncentiveDecided, NamedAmount
from ledger.years import Year
from projections.determination import cite
from projections.engine.catalogue import Cited, figure
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, nil, total
from projections.formulas.in_force import formula_for, names_restated
from projections.formulas.working import restated
from projections.inputs.adding_up import asking_if_they_add
from projections.inputs.values import given


class NamedAmounts:
    def __init__(self, kind: type[NamedAmount]) -> None:
        self.kind = kind
        self.named = figure(
            f"{kind.type}[{{name}}]",
            "{name}",
            each=self.names,
            when=self.own,
            is_open=True,
            weighs=(kind,),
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
        entry, whole_name = given(facts, self.kind, year, name), f"{self.kind.type}[{name}]"
        return cite(choose(entry, lambda: restated(facts, year, whole_name)), facts, year, "tar")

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
