"""Results that an earlier version got wrong: what each correction can move, where, and why.

A seal holds the results of the version that made it. `verify` accepts a difference from a fresh
calculation only where a later correction both names the result and applies to that year.
"""

import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import Literal, NamedTuple

from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import QuantityReported
from ledger.years import Year
from projections import contents, ner
from projections.account import ACCOUNTS
from projections.core import side
from projections.core.checks import HALF_A_CENT
from projections.core.determination import determination
from projections.core.flows import charges
from projections.core.priced import priced_revenue
from projections.facts import Facts
from projections.stage import FORECAST

Applies = Callable[[Facts, Year, str], bool]


class Correction(NamedTuple):
    version: str
    why: str
    # Names up to their bracket, where * is any text.
    figures: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()
    applies: Applies = lambda facts, year, name: True


def _leaves_unset(facts: Facts, year: Year, setting: str) -> bool:
    decided = determination(facts, year)
    return decided is not None and getattr(decided.event, setting) is None


def _had_b_alone(facts: Facts, year: Year, _: str) -> bool:
    decided = determination(facts, year)
    if not (
        decided
        and decided.event.rulebook == "aer-2020"
        and _leaves_unset(facts, year, "side_terms")
    ):
        return False
    return any(side.increment(facts, year, letter).value != 0 for letter in "IC")


def _is_within_half_a_cent(facts: Facts, year: Year, name: str) -> bool:
    margin = contents.find(facts, year, f"margin.{name}")
    return margin is not None and margin.value is not None and abs(margin.value) <= HALF_A_CENT


def _states_more_than_its_classes(facts: Facts, year: Year, _: str) -> bool:
    if facts.forecasts(QuantityReported, year) or not facts.forecasts(RevenueReported, year):
        return False
    return any(
        priced.value not in (None, charges(facts, year, account, FORECAST).value)
        for account in ACCOUNTS
        if (priced := priced_revenue(facts, year, account, FORECAST))
    )


_FROM_THE_LIMIT = (
    *("side.permissible", "side.headroom", "side.headroom_share"),
    *("scaling", "scaling.limit", "scaling.shortfall", "scaling.price"),
)

CORRECTIONS = (
    Correction(
        "1.1.0",
        "Under aer-2020 the side constraint takes the changes in I, B and C. It took B alone, as "
        "the draft decision did; side_terms B keeps that.",
        _FROM_THE_LIMIT,
        ("side_constraint",),
        _had_b_alone,
    ),
    Correction(
        "1.1.0",
        "The limit, or a class's verdict, is given where it does not depend on what is unknown of "
        "all classes' revenue at last year's prices.",
        _FROM_THE_LIMIT,
        ("side_constraint",),
        lambda facts, year, _: side.all_at_prior_prices(facts, year).value is None,
    ),
    Correction(
        "1.1.0",
        "The default closing_margin is 1%. At 0.1% it failed approved proposals.",
        checks=("closing_balance",),
        applies=lambda facts, year, _: _leaves_unset(facts, year, "closing_margin"),
    ),
    Correction(
        "1.1.0",
        "Under half a cent is no breach.",
        checks=("revenue_cap", "closing_balance", "opening_balance"),
        applies=_is_within_half_a_cent,
    ),
    Correction(
        "1.1.0",
        "In a year with no quantities, a recorded forecast revenue is held to the cap even where "
        "the classes' stated revenues add to less.",
        checks=("revenue_cap", "closing_balance"),
        applies=_states_more_than_its_classes,
    ),
    Correction(
        "1.1.0",
        "From 2017-18 a proposal is due three months before the year, not two.",
        ("due.lodged",),
        ("lodged",),
        lambda facts, year, _: ner.in_force(ner.LODGING, year) is not ner.LODGING[0],
    ),
    Correction(
        "1.1.0",
        "From 2017-18 prices are due five business days after the approval. A state's own holiday "
        "is a business day, so no state is needed.",
        ("due.published",),
        ("published", "acknowledgement", "outcome"),
    ),
    Correction(
        "1.1.0",
        "The ban on export charges does not apply to a year that began after its repeal.",
        checks=("export_charges",),
        applies=lambda facts, year, _: ner.in_force(ner.NO_EXPORT_CHARGES, year).is_repealed,
    ),
)


def _numbered(version: str) -> tuple[int, ...] | None:
    return tuple(map(int, version.split("."))) if re.fullmatch(r"\d+(\.\d+){2}", version) else None


def explaining(
    facts: Facts, year: Year, kind: Literal["figures", "checks"], name: str, since: str
) -> list[Correction]:
    """The corrections after the version `since` that can have moved this result."""
    stem, made_by = name.partition("[")[0], _numbered(since)
    return [
        each
        for each in CORRECTIONS
        if made_by and made_by < (_numbered(each.version) or ())
        if any(fnmatchcase(stem, pattern) for pattern in getattr(each, kind))
        if each.applies(facts, year, name)
    ]
