"""Each pass-through as a whole: its approved total, its schedule, and whether it is material."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ledger.events.revenue import PassThroughDecided
from ledger.units import FRACTION
from ledger.years import Year
from projections.checks.judging import priced_check
from projections.engine.catalogue import Listing, figure, public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, constant, magnitude, recorded, total, unknown
from projections.engine.ranges import as_typed
from projections.engine.wording import amount, mentioned
from projections.workings import metering
from projections.workings.allowance import annual_revenue

CLAUSE = "NER 6.6.1"
MATERIAL_ABOVE = Decimal("0.01")
MATERIAL_READING = (
    "Annual revenue of the first year of recovery stands for the annual revenue requirement. "
    "An approved amount counts whether or not it is material."
)


class PassThrough(NamedTuple):
    decisions: list[PassThroughDecided]  # the one in force for each year, in order of year
    approvals: list[PassThroughDecided]  # every one, in force or not
    years: list[Year]

    @property
    def approved(self) -> list[PassThroughDecided]:
        return [each for each in self.decisions if each.status == "approved"]

    @property
    def stating_the_total(self) -> PassThroughDecided | None:
        """The latest approval that gave one, even if its year has since been rescheduled."""
        stating = (each for each in self.approvals if self.approved and each.total is not None)
        return max(stating, key=lambda each: each.order, default=None)

    @property
    def revoked(self) -> list[PassThroughDecided]:
        """The rejections that ended a year's approval."""
        once = {each.year for each in self.approvals}
        return [each for each in self.decisions if each.status == "rejected" and each.year in once]


def _asked(decision: PassThroughDecided, column: str = "value") -> Figure:
    """An amount that is not approved is no firmer than a forecast."""
    return replace(recorded(decision, column), basis="forecast")


def name_of(decision: PassThroughDecided) -> str:
    return "/".join(filter(None, (decision.account, decision.name)))


@remembered
def every_pass_through(facts: Facts) -> dict[str, PassThrough]:
    found: dict[str, PassThrough] = {}
    for year in facts.years(PassThroughDecided):
        for decision in facts.standing(PassThroughDecided, year).values():
            its = found.setdefault(name_of(decision), PassThrough([], [], []))
            its.decisions.append(decision)
            its.years.append(year)
        for decision in facts.live(PassThroughDecided, year):
            if decision.status == "approved":
                found[name_of(decision)].approvals.append(decision)
    return found


def _running(facts: Facts, year: Year) -> list[str]:
    every = every_pass_through(facts).items()
    return [name for name, each in every if each.years[0] <= year <= each.years[-1]]


def _has_a_total(facts: Facts, year: Year, name: str) -> bool:
    return every_pass_through(facts)[name].stating_the_total is not None


_OF_EACH: Listing = {
    "clause": CLAUSE,
    "each": lambda facts, year: every_pass_through(facts),
    "listed_in": ("recovery",),
    "seen_by": "reports",
}


@figure("pass_through.total[{name}]", "Approved total of {name}", when=_has_a_total, like=_OF_EACH)
def approved_total(facts: Facts, year: Year, name: str) -> Figure:
    stating = every_pass_through(facts)[name].stating_the_total
    return (
        recorded(stating, "total")
        if stating
        else unknown(lacking(PassThroughDecided, year, name, "total"))
    )


@figure("pass_through.scheduled[{name}]", "{name}, over all its years", like=_OF_EACH)
def scheduled(facts: Facts, year: Year, name: str) -> Figure:
    return total(map(recorded, every_pass_through(facts)[name].approved))


@figure("pass_through.recovered[{name}]", "{name}, allowed to the end of {year}", like=_OF_EACH)
def recovered(facts: Facts, year: Year, name: str) -> Figure:
    approved = every_pass_through(facts)[name].approved
    return total(recorded(each) for each in approved if Year.of(each.year) <= year)


def _whole(facts: Facts, year: Year, name: str) -> Figure:
    return (approved_total if _has_a_total(facts, year, name) else scheduled)(facts, year, name)


@figure("pass_through.remaining[{name}]", "{name}, still to come after {year}", like=_OF_EACH)
def remaining(facts: Facts, year: Year, name: str) -> Figure:
    return _whole(facts, year, name) - recovered(facts, year, name)


@figure(
    "pass_through.share[{name}]",
    "{name} as a share of annual revenue",
    FRACTION,
    clause="NER chapter 10, 'materially'",
    reading=MATERIAL_READING,
    like=_OF_EACH,
)
def share(facts: Facts, year: Year, name: str) -> Figure:
    """Until something is approved, it is of what was applied for."""
    its = every_pass_through(facts)[name]
    stated = [_asked(each, "total") for each in its.decisions if each.total is not None]
    asked = stated[-1] if stated else total(map(_asked, its.decisions))
    whole = _whole(facts, year, name) if its.approved else asked
    capped = next((each for each in metering.CAPPED if each.name == its.decisions[0].account), None)
    first = its.years[0]
    revenue = (
        metering.annual_revenue(facts, first, capped) if capped else annual_revenue(facts, first)
    )
    return magnitude(whole) / revenue


def materiality(facts: Facts, year: Year, name: str) -> str:
    value = share(facts, year, name).value
    if value is None:
        return "Whether it is material is unknown."
    if value > MATERIAL_ABOVE:
        return "It is material: above 1% of annual revenue."
    return "It is not material: it is no more than 1% of annual revenue."


@priced_check(
    "pass_through[{name}]",
    "The years of {name} recover no more than its approved total",
    clause=CLAUSE,
    each=_running,
    weighs=(PassThroughDecided,),
    when=_has_a_total,
    **public("show"),
)
def within_its_total(facts: Facts, year: Year, name: str) -> Check:
    its, rule = every_pass_through(facts)[name], Requirement()
    whole, spread = approved_total(facts, year, name), scheduled(facts, year, name)
    if its.stating_the_total is None or whole.value is None:
        return rule.undecided(*whole.missing)
    stated_at = its.stating_the_total.order
    if revoked := [each for each in its.revoked if each.order > stated_at]:
        return rule.fails(
            f"{mentioned(revoked)} revokes it, yet {mentioned(its.approved)} still count. Reject "
            "each year, or if only that year was dropped, record it as approved at nil."
        )
    sources = filter(None, (recorded(each).recorded for each in its.approved))
    rounding = total(constant(as_typed(each)) for each in sources)
    # A negative total is owed to customers, and is overrun the other way.
    left = whole - spread if whole.value >= 0 else spread - whole
    unit = its.stating_the_total.unit
    found = f"Its years add to {amount(spread, unit)}, and its total is {amount(whole, unit)}."
    mend = f"{found} If it was rescheduled, record each old year again with its new amount, or nil."
    verdict = rule.by_margin(left + rounding, "$", mend, exact=True)
    if verdict.result != "pass":
        return verdict
    unscheduled = (
        f"{found} The rest is not yet in any year. " if ((left - rounding).value or 0) > 0 else ""
    )
    return verdict._replace(detail=unscheduled + materiality(facts, year, name))
