"""The parts of a year's report, and finding a figure in them by name."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ledger.errors import NotFound, nearest, quoted
from ledger.years import Year
from projections.assignment import procedure
from projections.check import Check
from projections.core import checks as core_checks
from projections.core import figures as core
from projections.core.allowance import s_factor
from projections.core.flows import ACCOUNTS
from projections.core.inputs import wacc, x_factor
from projections.facts import Facts, remembered
from projections.figure import Figure, walk
from projections.proposal import checks as proposal_checks
from projections.proposal import price_caps
from replay.layouts import accounts, calculations, costs, customers, proposal, revenue
from replay.tables import Table, figures_in


def _no_checks(facts: Facts, year: Year) -> Iterable[Check]:
    return ()


class Part(NamedTuple):
    title: str
    tables: Callable[[Facts, Year], Iterable[Table]]
    # It is offered for a year that has events of any of these types.
    shown_by: tuple[str, ...]
    checks: Callable[[Facts, Year], Iterable[Check]] = _no_checks


PARTS = {
    "headroom": Part("Headroom", proposal.headroom_tables, ("price", "class_revenue")),
    "schedule": Part("Tariff schedule", proposal.schedule_tables, ("price",)),
    "bills": Part("Bill impacts", proposal.bill_tables, ("usage",)),
    "services": Part(
        "Price caps and quotes",
        proposal.service_tables,
        ("service_cap", "service_x_factor", "service_price", "quote_item"),
        price_caps.checks,
    ),
    "costs": Part("Cost of supply", costs.tables, ("cost_pool",)),
    "calculations": Part(
        "Side calculations",
        calculations.tables,
        ("lrmc_input", "avoided_tuos_input", "solar_input", "connection_input", "cost_share"),
    ),
    "customers": Part(
        "Tariff assignment",
        customers.tables,
        ("assignment", "objection", "metered_demand", "class_rule"),
        procedure.checks,
    ),
}
# Customer records are confidential, and no revenue question reads them.
CUSTOMERS = "customers"
# These name customers, or give away the quantities with which a confidential price can be derived.
FOR_AUDITORS = ("costs", "calculations", CUSTOMERS)


@remembered
def summary(facts: Facts, year: Year) -> list[Table]:
    return [
        revenue.build_up(facts, year),
        revenue.side_constraint(facts, year),
        *(accounts.account_table(facts, year, account) for account in ACCOUNTS),
    ]


@remembered
def year_checks(facts: Facts, year: Year) -> list[Check]:
    rules = core_checks.checks, proposal_checks.checks, price_caps.checks
    return [check for rule in rules for check in rule(facts, year)]


def by_name(figures: Iterable[Figure], year: Year) -> dict[str, Figure]:
    return {each.name: each for each in figures if each.heading and each.heading.year == year}


@remembered
def year_figures(facts: Facts, year: Year) -> dict[str, Figure]:
    tables = [
        *summary(facts, year),
        *proposal.class_headroom(facts, year),
        *proposal.service_tables(facts, year),
    ]
    return by_name([*core.figures(facts, year), *figures_in(tables)], year)


def among(names: Iterable[str], name: str, year: Year) -> str:
    """The real spelling of a figure's name."""
    by_folded = {each.casefold(): each for each in names}
    if found := by_folded.get(name.strip().casefold()):
        return found
    raise _no_such_figure(name, year, by_folded.values())


def _no_such_figure(name: str, year: Year, names: Iterable[str]) -> NotFound:
    return NotFound(f"{year} has no figure named {quoted(name)}. {nearest(name, names)}")


def is_headline(name: str) -> bool:
    stem = name.partition("[")[0]
    return stem in ("tar", "side.permissible", "side.change", "price_cap") or stem.endswith(
        (".opening", ".closing")
    )


def margins(checks: Iterable[Check]) -> list[Figure]:
    return [check.margin for check in checks if check.margin]


Search = Callable[[Facts], Iterable[Figure]]


def _in_year(year: Year, facts: Facts) -> Iterator[Figure]:
    yield from (rule(facts, year) for rule in (x_factor, s_factor, wacc))
    yield from walk([*year_figures(facts, year).values(), *margins(year_checks(facts, year))])


def _in_part(part: Part, year: Year, facts: Facts) -> Iterator[Figure]:
    return walk([*figures_in(part.tables(facts, year)), *margins(part.checks(facts, year))])


def _searches(year: Year) -> Iterator[Search]:
    """Cheapest first. Some figures of a year are worked only on the way to a later year's."""
    yield lambda facts: core.figures(facts, year)
    for each in (year, year + 1, year + 2):
        yield partial(_in_year, each)
        yield from (partial(_in_part, part, each) for part in PARTS.values())


class Finder(NamedTuple):
    """Where a figure was found, so that it can be had again at another moment."""

    search: Search
    name: str
    year: Year

    def __call__(self, facts: Facts) -> Figure | None:
        found = (each for each in self.search(facts) if each.heading)
        return next(
            (f for f in found if f.heading and f.heading[:2] == (self.name, self.year)), None
        )


def locate(facts: Facts, name: str, year: Year) -> tuple[Figure, Finder]:
    """A figure by its name in any letter case. A check's name gives its margin."""
    wanted = name.strip().casefold()
    seen: list[str] = []
    for search in _searches(year):
        for figure in search(facts):
            if figure.heading and figure.heading.year == year:
                if wanted in (
                    figure.name.casefold(),
                    figure.name.casefold().removeprefix("margin."),
                ):
                    return figure, Finder(search, figure.name, year)
                seen.append(figure.name)
    raise _no_such_figure(name, year, seen)
