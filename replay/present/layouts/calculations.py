"""The tables of the side calculations."""

from collections.abc import Callable, Iterator

from ledger.years import Year
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.engine.stage import BEST, Stage
from projections.extras.calculations import contributions, marginal_cost, payments
from replay.present.tables import Row, Table

Rule = Callable[[Facts, Year, str], Figure]


def _firmest(rule: Callable[[Facts, Year, Stage, str], Figure]) -> Rule:
    return lambda facts, year, name: rule(facts, year, BEST, name)


def tables(facts: Facts, year: Year) -> Iterator[Table]:
    def table(
        title: str, of: str, listed: list[str], rules: dict[str, Rule], note: str = ""
    ) -> Table:
        rows = [
            Row([name, *(rule(facts, year, name) for rule in rules.values())]) for name in listed
        ]
        return Table(title, [of, *rules], rows, "cents", note)

    every = [
        table(
            "Long-run marginal cost ($ a month for each kVA or kW)",
            "Voltage level",
            marginal_cost.levels(facts, year),
            {
                "Undiversified": marginal_cost.undiversified,
                "Diversity": marginal_cost.diversity,
                "Diversified": marginal_cost.diversified,
            },
        ),
        table(
            "Avoided TUoS",
            "Generator",
            payments.generators(facts, year),
            {
                "Net output (kWh)": _firmest(payments.net_output),
                "Payment ($)": _firmest(payments.avoided_tuos),
            },
            f"Their total is the payment {payments.AVOIDED_TUOS}, unless one as firm is recorded.",
        ),
        table(
            "Solar scheme",
            "Scheme",
            payments.schemes(facts, year),
            {
                "Export (kWh)": _firmest(payments.solar_export),
                "Payment ($)": _firmest(payments.solar_payment),
            },
            "Each is a jurisdictional payment, unless one as firm is recorded under its name.",
        ),
        table(
            "Capital contributions ($)",
            "Connection",
            contributions.connections(facts, year),
            {
                "Incremental revenue": contributions.incremental_revenue,
                "Contribution": contributions.contribution,
            },
        ),
        table(
            "Cost sharing ($)",
            "Original customer/day joined",
            list(contributions.sharings(facts, year)),
            {
                "Period left": contributions.period_left,
                "Reimbursement": contributions.reimbursement,
            },
        ),
    ]
    return (each for each in every if each.rows)
