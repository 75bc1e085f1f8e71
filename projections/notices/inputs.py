"""Notes on the inputs to TAR and the accounts: unusual, unused, or not there this year."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.cells.words import folded
from ledger.events.base import Event, Valued
from ledger.events.regulator import WHOLE_AMOUNTS
from ledger.events.revenue import (
    AdjustmentDecided,
    AnnualRevenueSet,
    CpiChangeSet,
    CpiIndexPublished,
    IncentiveDecided,
    PassThroughDecided,
    PaymentReported,
    RealWaccSet,
    RevenueReported,
    StpisDecided,
    StpisEarned,
    TarApproved,
    WaccSet,
    XFactorSet,
)
from ledger.events.titles import title
from ledger.years import Year
from projections.checks import pass_throughs
from projections.checks.comparisons import comparisons
from projections.determination import determination
from projections.engine.facts import Facts
from projections.engine.figure import events_behind, recorded
from projections.engine.stage import BEST
from projections.engine.wording import amount, listed, mentioned, named
from projections.formulas.in_force import formula_for
from projections.inputs import stpis
from projections.inputs.inflation import from_indices
from projections.inputs.named_amounts import ADJUSTMENTS, INCENTIVES
from projections.inputs.proposed import has_a_proposal
from projections.inputs.values import given
from projections.notices import usual
from projections.notices.register import Found, note
from projections.notices.unused import every_unused
from projections.rules.account import ACCOUNTS
from projections.workings import allowance, flows, revenue_cap

_RATES: tuple[type[Valued], ...] = (
    WaccSet,
    RealWaccSet,
    StpisEarned,
    CpiChangeSet,
    XFactorSet,
    StpisDecided,
)
_STEADY: tuple[type[Valued], ...] = TarApproved, AnnualRevenueSet, RevenueReported, PaymentReported
_PARTS: tuple[type[Valued], ...] = (
    IncentiveDecided,
    AdjustmentDecided,
    PassThroughDecided,
    StpisDecided,
)
_FRACTION_SIZED = Decimal("0.1")


def _unusual_rate(event: Valued) -> str | None:
    low, high = usual.RATES[event.type]
    if 0 < abs(event.value) < _FRACTION_SIZED:
        return "is so small that it may be a fraction"
    return None if low <= event.value <= high else f"is outside the usual {low}% to {high}%"


def _jump(facts: Facts, year: Year, event: Valued) -> str | None:
    size = abs(recorded(event).value or Decimal(0))
    for beside in (year - 1, year + 1, year - 2):
        neighbour = facts.standing(type(event), beside).get(event.subject)
        other = abs(recorded(neighbour).value or Decimal(0)) if neighbour else None
        if size and other and max(size, other) > min(size, other) * usual.JUMP:
            if event.confidential or (neighbour and neighbour.confidential):
                return f"is far from {beside}'s"
            ratio = f"{size / other:,.0f} times" if size > other else f"1/{other / size:,.0f} of"
            return f"is {ratio} {beside}'s"
    return None


@note(
    "unusual-value",
    "A rate or an amount is more often a slip than meant.",
    (*_RATES, *_STEADY, *_PARTS),
)
def unusual_values(facts: Facts, year: Year) -> Iterator[Found]:
    for event in (each for kind in _RATES for each in facts.standing(kind, year).values()):
        if event.unit == "%" and (why := _unusual_rate(event)):
            told = f"{mentioned([event])}, {amount(recorded(event), '%')}, {why}"
            yield Found(f"{told}. Check its scale.", [event])
    for event in (each for kind in _STEADY for each in facts.standing(kind, year).values()):
        if why := _jump(facts, year, event):
            yield Found(f"{mentioned([event])} {why}. Check its unit.", [event])
    parts = [each for kind in _PARTS for each in facts.standing(kind, year).values()]
    whole = allowance.annual_revenue(facts, year).value if parts else None
    for event in parts:
        if whole and abs(recorded(event).value or Decimal(0)) > whole:
            yield Found(f"{mentioned([event])} exceeds annual revenue. Check its unit.", [event])


@note(
    "cpi-base", "Two quarters' indices are too far apart to be on one base.", (CpiIndexPublished,)
)
def on_another_base(facts: Facts, year: Year) -> Iterator[Found]:
    change, (low, high) = from_indices(facts, year), usual.RATES[CpiChangeSet.type]
    indices = [each for each in events_behind([change]) if isinstance(each, CpiIndexPublished)]
    if indices and change.value is not None and not low <= change.value * 100 <= high:
        bases = listed(sorted({each.base for each in indices}))
        yield Found(
            f"{mentioned(indices)} give {year} a CPI change of {amount(change, '%')}. They are "
            f"recorded on the base {bases}. If one is on another base, retract it, and record both "
            "quarters on one.",
            indices,
        )


@note("not-used", "An input stands, and yet counts in no figure.")
def not_used(facts: Facts, year: Year) -> Iterator[Found]:
    by_reason: dict[str, list[Event]] = {}
    for event, why, _ in every_unused(facts, year):
        by_reason.setdefault(why, []).append(event)
    for why, events in by_reason.items():
        yield Found(f"Not used: {mentioned(events)}, because {why}", events)


def _lacking_this_year(facts: Facts, year: Year) -> Iterator[Event]:
    """Beside a whole amount or a total, to record one of last year's would count it twice."""
    for family in (INCENTIVES, ADJUSTMENTS) if has_a_proposal(facts, year) else ():
        names = set(map(folded, family.names(facts, year)))
        if folded(WHOLE_AMOUNTS[family.kind.type]) not in names:
            before = facts.standing(family.kind, year - 1).values()
            wholes = WHOLE_AMOUNTS.values() if names else ()
            yield from (e for e in before if folded(e.name) not in names and e.name not in wholes)
    for account in ACCOUNTS:
        paid = flows.payments(facts, year, account, BEST)
        if paid and not flows.total_payment(facts, year, account, BEST):
            last = flows.itemised_payments(facts, year - 1, account, BEST).items()
            yield from (e.recorded.event for name, e in last if e.recorded and name not in paid)
        if (account.name, None) in facts.standing(RevenueReported, year):
            for subject, event in facts.standing(RevenueReported, year - 1).items():
                if event.account == account.name and subject not in facts.standing(
                    RevenueReported, year
                ):
                    yield event


@note(
    "item-gone", "Last year had an incentive, adjustment, payment or revenue that this year lacks."
)
def items_gone(facts: Facts, year: Year) -> Iterator[Found]:
    if gone := [each for each in _lacking_this_year(facts, year) if each.cells["value"]]:
        items = [f"the {title(each.type)} {named(each)}" for each in gone]
        yield Found(
            f"{year - 1} had {listed(items)}, and {year} has none of that name. If it goes on, and "
            "is not within an amount already recorded, record it.",
            gone,
        )


@note("approved-tar-stands", "TAR is the approved TAR, since its parts cannot give it.")
def approved_tar_stands(facts: Facts, year: Year) -> Iterator[Found]:
    approved = facts.standing(TarApproved, year).get(())
    if approved and not revenue_cap.from_its_parts(facts, year).is_known:
        yield Found(
            f"TAR is the approved_tar at #{approved.position}, since its parts cannot give it. A "
            "later pass-through or correction does not move it until they can.",
            [approved],
        )


@note("base-differs", "Annual revenue runs on from a recorded one that its formula does not give.")
def base_differs(facts: Facts, year: Year) -> Iterator[Found]:
    decided = determination(facts, year)
    for each in reversed(decided.first_year.through(year)) if decided else ():
        if given(facts, AnnualRevenueSet, each, None).basis == "approved":
            compared = each < year and comparisons(facts, each).get("annual_revenue")
            if compared and not compared.pair.agrees:
                yield Found(
                    f"Annual revenue runs on from that recorded for {each}, which its formula "
                    "does not give. See that year's checks.",
                    [compared.pair.source.event],
                )
            return


@note("stpis-incomplete", "The year's STPIS may lack an outcome, or a banked part of one.")
def stpis_incomplete(facts: Facts, year: Year) -> Iterator[Found]:
    stated, earned_in = stpis.applied_as_recorded(facts, year), year - stpis.APPLIES_AFTER
    is_worked = stpis.has_factor(facts, year) and not stated
    if (
        is_worked
        and not formula_for(facts, year, "s_factor")
        and not stpis.earned(facts, earned_in)
    ):
        text = f"No stpis_outcome is recorded for {earned_in}, so the S factor takes it as nil."
        yield Found(text, about=("outcome",))
    held = year - stpis.BANKED_APPLIES_AFTER
    if stated and stated.status == "forecast" and stpis.banked(facts, held):
        yield Found(
            f"The forecast stpis at #{stated.position} stands for all of {year}'s, with the part "
            f"banked from {held}. Check that it includes that, or record the outcome of "
            f"{earned_in}.",
            [stated],
        )


@note("not-material", "A pass-through is no more than 1% of annual revenue.")
def not_material(facts: Facts, year: Year) -> Iterator[Found]:
    for decision in facts.standing(PassThroughDecided, year).values():
        if decision.status == "applied" or decision.total is not None:
            share = pass_throughs.share(facts, year, pass_throughs.name_of(decision)).value
            if share is not None and share <= pass_throughs.MATERIAL_ABOVE:
                yield Found(
                    f"The pass-through at #{decision.position} is not material: it is no more "
                    "than 1% of annual revenue.",
                    [decision],
                )
