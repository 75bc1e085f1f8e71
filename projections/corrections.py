"""Results that an earlier version got wrong: what each correction can move, where, and why.

A seal holds the results of the version that made it. `verify` accepts a difference from a fresh
calculation only where a later correction both names the result and applies to that year.
"""

import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import Literal, NamedTuple

from ledger.events.revenue import (
    DeterminationMade,
    OpeningBalanceSet,
    PassThroughDecided,
    RevenueReported,
    TrueUpApproved,
)
from ledger.events.tariffs import CostBoundEstimated, QuantityReported
from ledger.years import Year
from projections import contents, ner
from projections.account import ACCOUNTS, Account
from projections.catalogue import CHECKS
from projections.core import accounts, allowance, side, tar
from projections.core.checks import HALF_A_CENT, is_too_early_to_audit
from projections.core.determination import determination
from projections.core.flows import begun_by, charges, is_lagged
from projections.core.priced import priced_revenue
from projections.core.prices import predecessors
from projections.facts import Facts
from projections.proposal.headroom import has_moved_since_pricing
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


def _by_then(cause: Callable[[Facts, Year], object]) -> Applies:
    """For a fault whose effect runs on into later years."""

    def applies(facts: Facts, year: Year, _: str) -> bool:
        first = min((*facts.years(DeterminationMade), *facts.years(OpeningBalanceSet), year - 2))
        return any(cause(facts, each) for each in first.through(year))

    return applies


def _is_priced_otherwise(facts: Facts, year: Year) -> bool:
    true_ups = (accounts.true_up(facts, year, account) for account in ACCOUNTS)
    return any(each.operands[0].as_at for each in true_ups)


def _had_other_terms_last_year(facts: Facts, year: Year, _: str) -> bool:
    parts = tar.factor_i, tar.factor_b, allowance.pass_throughs, allowance.annual_revenue
    return any(tar.as_priced(facts, year - 1, part).as_at for part in parts)


def _is_judged_as_priced(facts: Facts, year: Year, name: str) -> bool:
    verdict = CHECKS.find(facts, year, name)
    return bool(verdict and verdict.is_overtaken) or bool(tar.news_since_pricing(facts, year))


def _has_a_forecast_balance(facts: Facts, year: Year) -> bool:
    return bool(facts.forecasts(OpeningBalanceSet, year) or facts.forecasts(TrueUpApproved, year))


def _took_a_gap_as_nil(facts: Facts, year: Year) -> bool:
    def follows_a_gap(account: Account) -> bool:
        return not begun_by(facts, year - 2, account) and bool(
            is_lagged(facts, year - 2, account) or accounts.missing_year(facts, year, account)
        )

    return any(map(follows_a_gap, ACCOUNTS))


def _outlasts_a_variation(facts: Facts, year: Year) -> bool:
    in_force = facts.standing(PassThroughDecided, year)
    return any(
        each.order > in_force[each.subject].order for each in facts.live(PassThroughDecided, year)
    )


def _is_varied(facts: Facts, year: Year) -> bool:
    decided = determination(facts, year)
    return decided is not None and decided.event is not decided.original


def _is_an_opening_within_rounding(facts: Facts, year: Year, name: str) -> bool:
    verdict = CHECKS.find(facts, year, name)
    return verdict is not None and verdict.result == "pass"


def _is_nil_beside_a_true_up(facts: Facts, year: Year, _: str) -> bool:
    openings = facts.standing(OpeningBalanceSet, year)
    return any(
        each in openings and not openings[each].value
        for each in facts.standing(TrueUpApproved, year)
    )


_FROM_THE_LIMIT = (
    *("side.permissible", "side.headroom", "side.headroom_share"),
    *("scaling", "scaling.limit", "scaling.shortfall", "scaling.price"),
)
_FROM_THE_TRUE_UP = (
    *("tar", "total_revenue", "factor.b", "*.true_up", "*.allowed", "*.residue", "*under_over"),
    *("*interest", "*closing", "*.opening", "*.opening_difference", "scaling.to_tar"),
    *_FROM_THE_LIMIT,
)
_FROM_TARS_PARTS = (*_FROM_THE_TRUE_UP, "*.entitlement", "trial.share")
_ON_REVENUE = ("revenue_cap", "closing_balance", "opening_balance", "side_constraint")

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
        "Where a tariff's prices name several predecessors, each component takes its own. The "
        "last row's was taken for all.",
        ("side.*", "scaling*", "bill*"),
        ("side_constraint", "customer_limit"),
        lambda facts, year, _: any(len(each) > 1 for each in predecessors(facts, year).values()),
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
    Correction(
        "1.1.0",
        "A true-up with no approved value stays as it was when its year was priced. Later actuals "
        "reworked it.",
        _FROM_THE_TRUE_UP,
        _ON_REVENUE,
        _by_then(_is_priced_otherwise),
    ),
    Correction(
        "1.1.0",
        "The side constraint takes last year's I, B and C as they were priced.",
        _FROM_THE_LIMIT,
        ("side_constraint",),
        _had_other_terms_last_year,
    ),
    Correction(
        "1.1.0",
        "The checks on a proposal judge what was known when its year was priced.",
        checks=(*_ON_REVENUE, "audited_revenue", "cost_bounds", "export_charges", "customer_limit"),
        applies=_is_judged_as_priced,
    ),
    Correction(
        "1.1.0",
        "Headroom and scaling keep to TAR and the limit as priced, as the checks do.",
        (*_FROM_THE_LIMIT[1:], "scaling.to_tar"),
        applies=lambda facts, year, _: has_moved_since_pricing(facts, year),
    ),
    Correction(
        "1.1.0",
        "A forecast opening_balance gives way to a computed one, and a forecast true_up no longer "
        "gives way to an assumed nil.",
        _FROM_THE_TRUE_UP,
        _ON_REVENUE,
        _by_then(_has_a_forecast_balance),
    ),
    Correction(
        "1.1.0",
        "A missing year of a two-year account, a missing leg of a change of method, and missing "
        "lagged payments are unknown. They were taken as nil.",
        _FROM_TARS_PARTS,
        _ON_REVENUE,
        _by_then(_took_a_gap_as_nil),
    ),
    Correction(
        "1.1.0",
        "An approved pass-through outlasts an application to vary it, and the rejection of that "
        "application.",
        (*_FROM_TARS_PARTS, "pass_throughs"),
        _ON_REVENUE,
        _by_then(_outlasts_a_variation),
    ),
    Correction(
        "1.1.0",
        "A determination that is varied from a given year keeps its period. That year was taken as "
        "a first year, with no side constraint.",
        (*_FROM_TARS_PARTS, "annual_revenue", "stpis", "factor.*", "side.*", "price_cap*"),
        (*_ON_REVENUE, "lodged", "price_cap", "contingent_project"),
        _by_then(_is_varied),
    ),
    Correction(
        "1.1.0",
        "Under aer-2015 a STPIS amount counts in the side constraint, as its share of revenue.",
        _FROM_THE_LIMIT,
        ("side_constraint",),
        lambda facts, year, _: side.counts_an_amount_as_s(facts, year),
    ),
    Correction(
        "1.1.0",
        "A recorded opening balance is allowed the rounding of the computed one's inputs.",
        checks=("opening_balance",),
        applies=_is_an_opening_within_rounding,
    ),
    Correction(
        "1.1.0",
        "Under the two-year method, a nil opening_balance beside a true-up fails its check.",
        checks=("opening_balance",),
        applies=_is_nil_beside_a_true_up,
    ),
    Correction(
        "1.1.0",
        "The largest scaling that complies keeps each class within its stand-alone cost. Scaled "
        "prices have four decimals of a cent, however few were typed.",
        ("scaling", "scaling.shortfall"),
        applies=lambda facts, year, _: bool(facts.amounts(CostBoundEstimated, year)),
    ),
    Correction(
        "1.1.0",
        "Revenue that is not audited fails no check until its year has ended.",
        checks=("audited_revenue",),
        applies=lambda facts, year, _: is_too_early_to_audit(facts, year),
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
