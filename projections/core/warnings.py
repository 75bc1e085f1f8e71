"""What could mislead a reader of a year's figures. None holds an amount, so any role may see it."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.events.audit import FigurePublished
from ledger.events.revenue import (
    AnnualRevenueSet,
    OpeningBalanceSet,
    PassThroughDecided,
    RevenueReported,
    TarApproved,
    TrueUpApproved,
)
from ledger.events.tariffs import (
    ClassRevenueForecast,
    MilestoneReached,
    PriceSet,
    PriorChargeStated,
    QuantityReported,
    TrialRevenueReported,
)
from ledger.years import Year, brief, end_of
from projections.account import ACCOUNTS, DUOS, Account
from projections.core import accounts, flows, pass_throughs, restructuring, side, stpis, tar
from projections.core.comparisons import comparisons
from projections.core.determination import covering, determination
from projections.core.inputs import given, is_rolling
from projections.core.priced import class_lines, priced_revenue, tariff_classes
from projections.core.prices import lines, replaced_tariffs
from projections.core.pricing import known_since, priced_at, proposed_since_pricing
from projections.facts import Facts, is_firmer
from projections.figure import events_behind, magnitude, recorded
from projections.own.in_force import formula_for
from projections.ranges import half_digit
from projections.stage import BEST, FORECAST
from projections.wording import mentioned

_CENT = Decimal("0.01")
_CLOSE_ENOUGH = Decimal("0.001")


def about_the_rules(facts: Facts, year: Year) -> Iterator[str]:
    if assumed := list(side.nils_assumed_for_last_year(facts, year)):
        parts = " and ".join(assumed).replace("_", "-")
        yield (
            f"The permissible change takes {year - 1}'s {parts} as nil, because "
            "none is recorded. If there was one, record it: it can move the limit a lot."
        )
    yield from _last_years_terms_as_now_known(facts, year)
    yield from _determinations_set_aside(facts, year)
    yield from _about_pricing(facts, year)
    yield from _news_before_an_assumed_day(facts, year)
    yield from _about_doubtful_grounds(facts, year)
    yield from _about_incentives_and_pass_throughs(facts, year)
    for account in ACCOUNTS:
        difference = accounts.opening_difference(facts, year, account)
        if difference and (magnitude(difference).value or 0) >= _CENT:
            yield f"{account.label} opens on a recorded balance that differs from the computed one."
        if _forecasts_disagree(facts, year, account):
            judged = "the prices" if facts.forecasts(QuantityReported, year) else "the larger"
            yield (
                f"{account.label} has a recorded forecast revenue that its prices do not give. The "
                f"account uses the recorded one, and the revenue cap uses {judged}."
            )
        for each in (year - 2, year - 1, year):
            yield from _total_beside_items(facts, each, account)
    yield from _unused_quantities(facts, year)
    yield from _unused_prior_charges(facts, year)
    yield from restructuring.warnings(facts, year)
    # Last year's revenue may still stand on its prices, and so reach this year's true-up.
    for each in (year - 1, year):
        if each == year or ("duos", None) not in facts.standing(RevenueReported, each):
            yield from _vanished_classes(facts, each)


def _last_years_terms_as_now_known(facts: Facts, year: Year) -> Iterator[str]:
    """Where last year's TAR is itself as now known, that year's own note says so."""
    last = year - 1
    if (letters := side.changing_terms(facts, year)) and tar.is_held_as_priced(facts, last):
        parts = (side.TERMS[each] for each in letters)
        terms = (
            part(facts, last) for part in parts if not tar.is_told_as_priced(facts, last, part)
        )
        if late := [each for each in known_since(facts, last, terms) if "value" in each.cells]:
            yield (
                f"The permissible change takes {mentioned(late)} to have been in {last}'s prices, "
                f"though dated after them. To have it left out, record the parts of {last}'s "
                "approved TAR under their own dates."
            )


def _determinations_set_aside(facts: Facts, year: Year) -> Iterator[str]:
    decided = determination(facts, year)
    for other in covering(facts, year):
        if decided and other.known_at > decided.event.known_at:
            yield (
                f"{year} keeps to the determination at #{decided.event.position}, which starts "
                f"later, and not the newer #{other.position}. Retract it if that one replaces it."
            )


def _about_pricing(facts: Facts, year: Year) -> Iterator[str]:
    day = brief(priced_at(facts, year))
    now, priced = tar.tar(facts, year), tar.tar_as_priced(facts, year)
    if now.value is not None and not tar.is_held_as_priced(facts, year):
        yield (
            f"{year} was priced on {day}, but some of TAR's inputs are dated later. So what is "
            "known now stands for what was known then."
        )
        return
    if now.value != priced.value:
        yield f"TAR has moved since {year} was priced on {day}. Its checks keep to TAR as priced."
    if late := [each.label for each in ACCOUNTS if accounts.true_up_is_late(facts, year, each)]:
        yield (
            f"The {' and '.join(late)} balance was not known when {year} was priced on {day}. So "
            "its true-up is worked from what is known now."
        )
    if now.value is not None and (proposed := proposed_since_pricing(facts, year)):
        yield (
            f"Known only after {year} was priced on {day}: {mentioned(proposed)}. A check that "
            "could be decided then does not judge them. To have them judged, date them by that day."
        )


def _news_before_an_assumed_day(facts: Facts, year: Year) -> Iterator[str]:
    """The regulator's own TAR may show that the year was approved sooner than is assumed."""
    printed = (e for e in facts.standing(FigurePublished, year).values() if e.figure == "tar")
    stated = facts.standing(TarApproved, year).get(()) or next(printed, None)
    if stated and ("approved",) not in facts.standing(MilestoneReached, year):
        moment, priced = end_of(stated.known_at.date()), tar.tar_as_priced(facts, year).value
        is_sooner = moment < priced_at(facts, year)
        if is_sooner and tar.tar(facts.as_known_at(moment), year).value not in (None, priced):
            yield (
                f"With no approved milestone, {year} is taken as priced on "
                f"{brief(priced_at(facts, year))}. So its checks count what moved TAR after "
                f"#{stated.position} stated it. If it was approved sooner, record that milestone."
            )


def _about_doubtful_grounds(facts: Facts, year: Year) -> Iterator[str]:
    true_ups = [accounts.true_up(facts, year, account) for account in ACCOUNTS]
    held = [each for each in (*true_ups, tar.tar_as_priced(facts, year)) if each.operands[0].as_at]
    retractions = facts.retractions() if held else {}
    if retractions and (gone := [e for e in events_behind(held) if e.position in retractions]):
        yield (
            f"What was priced for {year} rests on {mentioned(gone)}, since retracted. If that "
            "never counted, retract it again with its own known_at."
        )
    approved = facts.standing(TarApproved, year).get(())
    if approved and accounts.tar_from_parts(facts, year).value is None:
        yield (
            f"TAR is the approved_tar at #{approved.position}, since its parts cannot give it. A "
            "later pass-through or correction does not move it until they can."
        )
    decided = determination(facts, year)
    for each in reversed(decided.first_year.through(year)) if decided else ():
        if given(facts, AnnualRevenueSet, each, None).basis == "approved":
            compared = each < year and comparisons(facts, each).get("annual_revenue")
            if compared and not compared.pair.agrees:
                yield (
                    f"Annual revenue runs on from that recorded for {each}, which its formula "
                    "does not give. See that year's checks."
                )
            break
    for opening in facts.standing(OpeningBalanceSet, year).values():
        settles = given(facts, TrueUpApproved, year, opening.account).value
        if settles and not (opening.value or opening.explained) and is_rolling(facts, year):
            yield (
                f"The opening balance at #{opening.position} is nil, yet the year has a true-up, "
                "which will be reversed later. If it settled an earlier balance, retract the nil."
            )


def _about_incentives_and_pass_throughs(facts: Facts, year: Year) -> Iterator[str]:
    is_worked = stpis.has_factor(facts, year) and not stpis.applied_as_recorded(facts, year)
    is_restated = formula_for(facts, year, "s_factor")
    if is_worked and not is_restated and not stpis.earned(facts, year - stpis.APPLIES_AFTER):
        yield (
            f"No stpis_outcome is recorded for {year - stpis.APPLIES_AFTER}, so the S factor takes "
            "it as nil."
        )
    stated, held = stpis.applied_as_recorded(facts, year), year - stpis.BANKED_APPLIES_AFTER
    if stated and stated.status == "forecast" and stpis.banked(facts, held):
        yield (
            f"The forecast stpis at #{stated.position} stands for all of {year}'s, with the part "
            f"banked from {held}. Check that it includes that, or record the outcome of {held + 1}."
        )
    for decision in facts.standing(PassThroughDecided, year).values():
        if decision.status == "applied" or decision.total is not None:
            share = pass_throughs.share(facts, year, pass_throughs.name_of(decision)).value
            if share is not None and share <= pass_throughs.MATERIAL_ABOVE:
                yield (
                    f"The pass-through at #{decision.position} is not material: it is no more "
                    "than 1% of annual revenue."
                )


def _forecasts_disagree(facts: Facts, year: Year, account: Account) -> bool:
    event = facts.forecasts(RevenueReported, year).get((account.name, None))
    priced = event and priced_revenue(facts, year, account, FORECAST)
    if not event or not priced:
        return False
    stated = recorded(event)
    leeway = magnitude(stated) * _CLOSE_ENOUGH + half_digit(event.value, event.unit)
    return ((magnitude(priced - stated) - leeway).value or 0) > 0


def _total_beside_items(facts: Facts, year: Year, account: Account) -> Iterator[str]:
    whole = flows.total_payment(facts, year, account, BEST)
    parts = flows.itemised_payments(facts, year, account, BEST).values()
    if whole is None or all(is_firmer(recorded(whole), each) for each in parts):
        return
    the_total = f"The total of {year}'s {account.label} payments at #{whole.position}"
    if whole.name in flows.payments(facts, year, account, BEST):
        yield f"{the_total} stands for its items, which are not counted. Retract it to count them."
    else:
        yield f"{the_total} gives way to firmer items. Check that every item is recorded."


def _unused_prior_charges(facts: Facts, year: Year) -> Iterator[str]:
    stated = facts.standing(PriorChargeStated, year)
    priced = {line[:2] for line in class_lines(facts, year)} if stated else set()
    for each in stated.values():
        is_covered = each.component and (each.tariff, None) in stated
        is_priced = any(each.subject in (which, (which[0], None)) for which in priced)
        if is_covered or not is_priced:
            why = (
                "one for the whole tariff stands" if is_covered else "no class has that DUoS price"
            )
            yield f"The prior_charge at #{each.position} is not used, because {why}."


def _unused_quantities(facts: Facts, year: Year) -> Iterator[str]:
    known = facts.standing(QuantityReported, year)
    for trial in facts.standing(TrialRevenueReported, year).values():
        if any(tariff == trial.tariff for tariff, _ in known):
            yield (
                f"{trial.tariff}'s quantities are not used for DUoS, because the trial_revenue at "
                f"#{trial.position} stands for them. Retract it to use prices × quantities."
            )
    stated = facts.standing(ClassRevenueForecast, year).values()
    if whole := {each.tariff_class for each in stated if each.covers}:
        weighed = {line.tariff_class for line in class_lines(facts, year) if line[:2] in known}
        for tariff_class in sorted(whole & weighed):
            yield (
                f"{tariff_class}'s quantities are not used, because a class_revenue covers the "
                "whole class. Retract it to use prices × quantities."
            )


def _vanished_classes(facts: Facts, year: Year) -> Iterator[str]:
    if not (classes := tariff_classes(facts, year)):
        return
    kept = {line.tariff for line in lines(facts, year, DUOS)} | replaced_tariffs(facts, year)
    outside = {account.name for account in ACCOUNTS if not account.is_network_charge}
    prices = [
        each
        for each in facts.standing(PriceSet, year - 1).values()
        if each.account not in outside and not each.trial
    ]
    before = {each.tariff_class for each in facts.standing(ClassRevenueForecast, year - 1).values()}
    before |= {each.tariff_class for each in prices}
    moved = {each.tariff_class for each in prices if each.tariff in kept}
    for tariff_class in sorted(before - moved - set(classes)):
        yield (
            f"{tariff_class} was priced in {year - 1} and is not in {year}, so that year's revenue "
            "leaves it out. If the class still exists, record its prices and quantities."
        )
