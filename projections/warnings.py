"""Everything that a reader of a year should be told beside its figures."""

from ledger.years import Year
from projections import unused
from projections.core.warnings import about_the_rules
from projections.facts import Facts, remembered
from projections.own.doubts import doubts


@remembered
def warnings(facts: Facts, year: Year) -> list[str]:
    doubtful = (doubt for _, doubt in doubts(facts, year))
    return [*doubtful, *about_the_rules(facts, year), *unused.warnings(facts, year)]
