"""The results that an earlier version got wrong, and how to know each one again in its seals.

What stands here is frozen. A correction reads only the stored events and the two values, and calls
no rule, so that a change to the rules cannot change which old seals it excuses.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from ledger.events.base import Event, Shelf
from ledger.events.tariffs import MilestoneReached
from ledger.years import Year
from projections.engine.check import Check, Doubt
from projections.engine.figure import Figure
from replay.timeline.snapshot import Snapshot

HALF_A_CENT = Decimal("0.005")
# Far below a cent, and far above the last of 28 digits.
NOISE = Decimal("1e-12")


class Sealed(NamedTuple):
    """A sealed year, and the events that the ledger then held, retracted or not."""

    snapshot: Snapshot
    year: Year

    def of(self, type_name: str, years_back: int = 0) -> Sequence[Event]:
        return self.snapshot.shelf((type_name, self.year - years_back))

    def so_far(self, *type_names: str) -> Iterator[Event]:
        for name in type_names:
            years = (each for each in self.snapshot.years(name) if each <= self.year)
            yield from (event for each in years for event in self.snapshot.shelf((name, each)))

    def determinations(self) -> list[Event]:
        made = self.so_far("determination")
        return [each for each in made if Year.of(each.cells["last_year"]) >= self.year]


# Rewrites one shelf, so that today's rules give what the old version gave for the sealed year.
Undo = Callable[[Year, Shelf, Sequence[Event]], Sequence[Event]]
# Whether the old version gave the sealed value, where today's rules give this result.
Was = Callable[[str | None, Figure | Check], bool]


class Correction(NamedTuple):
    """With an `undo` or a `was`, it excuses only the old value. With neither, it excuses any."""

    version: str
    why: str
    # Names up to their bracket, where * is any text.
    figures: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()
    applies: Callable[[Sealed], object] = lambda sealed: True
    undo: tuple[Undo, ...] = ()  # the old version did as one of these does
    was: Was | None = None
    # The old version mixed what these give, so a value that they move may not be workable again.
    is_inexact: bool = False
    since: str = "1.0.0"  # the first version that had the fault
    spares: tuple[str, ...] = ()  # names that it cannot move, though they match


def _with_setting(column: str, old: object, rulebook: str | None = None) -> Undo:
    def undo(year: Year, shelf: Shelf, events: Sequence[Event]) -> Sequence[Event]:
        return (
            [
                each.model_copy(update={column: old})
                if each.cells[column] is None and rulebook in (None, each.cells["rulebook"])
                else each
                for each in events
            ]
            if shelf[0] == "determination"
            else events
        )

    return undo


def _never_priced(*years_back: int) -> Undo:
    """Those years before the sealed one, or with none given every year, take all that is known."""

    def undo(year: Year, shelf: Shelf, events: Sequence[Event]) -> Sequence[Event]:
        if shelf[0] != "milestone" or (years_back and int(year) - shelf[1] not in years_back):
            return events
        never = MilestoneReached(
            network="",
            known_at=datetime(1900, 1, 1, tzinfo=UTC),
            source="",
            year=str(year.calendar.year(shelf[1])),
            kind="approved",
            date=date(8000, 1, 1),
        )
        return [never, *(each for each in events if each.cells["kind"] != "approved")]

    return undo


def _as_it_is(year: Year, shelf: Shelf, events: Sequence[Event]) -> Sequence[Event]:
    return events


def _without_applications(*, closed_by: tuple[str, ...]) -> Undo:
    """An application that no longer shields an approval is as if it had been a rejection."""

    def undo(year: Year, shelf: Shelf, events: Sequence[Event]) -> Sequence[Event]:
        if shelf[0] != "pass_through":
            return events
        kept = list(events)
        for number, event in enumerate(events):
            later = (each for each in events[number + 1 :] if each.subject == event.subject)
            following = next((each.cells["status"] for each in later), "nothing")
            if event.cells["status"] == "applied" and following in closed_by:
                kept[number] = event.model_copy(update={"status": "rejected"})
        return kept

    return undo


def _turned(old: str, new: str) -> Was:
    return lambda sealed, now: isinstance(now, Check) and (sealed, now.result) == (old, new)


def _but_for(doubt: Doubt) -> Was:
    return lambda sealed, now: (
        isinstance(now, Check) and doubt in now.doubts and sealed == now.on_its_face
    )


def _was_unknown(sealed: str | None, now: Figure | Check) -> bool:
    return sealed in (None, "unknown")


def _failed_by_under_half_a_cent(sealed: str | None, now: Figure | Check) -> bool:
    margin = now.margin.value if isinstance(now, Check) and now.margin else None
    return sealed == "fail" and margin is not None and abs(margin) <= HALF_A_CENT


def is_the_same_amount(sealed: str | None, now: Figure | Check) -> bool:
    try:
        value = now.value if isinstance(now, Figure) else None
        return value is not None and abs(Decimal(sealed or "") - value) < NOISE
    except (ArithmeticError, TypeError, ValueError):
        return False


def _has_a_merged_tariff(sealed: Sealed) -> bool:
    named = {(e.cells["tariff"], e.cells["predecessor"]) for e in sealed.of("price")}
    tariffs = [tariff for tariff, predecessor in named if predecessor]
    return len(tariffs) > len(set(tariffs))


def _states_revenue_twice(sealed: Sealed) -> bool:
    is_forecast = any(each.cells["status"] == "forecast" for each in sealed.of("revenue"))
    is_weighed = any(each.cells["status"] == "forecast" for each in sealed.of("quantity"))
    return is_forecast and not is_weighed and bool(sealed.of("class_revenue"))


def _has_a_forecast_balance(sealed: Sealed) -> bool:
    return any(e.cells["status"] == "forecast" for e in sealed.so_far("opening_balance", "true_up"))


def _may_have_a_gap(sealed: Sealed) -> bool:
    """Under the two-year method or a lag, an account's first year has another close behind it."""
    made = list(sealed.so_far("determination"))
    if any(each.cells["scheme_lag"] for each in made):
        return True
    firsts: dict[str, int] = {}
    for each in sealed.so_far("revenue", "payment", "opening_balance", "class_revenue", "quantity"):
        account = each.cells.get("account", "duos")
        firsts[account] = min(firsts.get(account, each.shelf[1]), each.shelf[1])
    two_year = (
        each
        for each in made
        if (each.cells["account_method"] or each.cells["rulebook"]) in ("two-year", "aer-2015")
    )
    return any(
        each.shelf[1] < first <= min(Year.of(each.cells["last_year"]) + 1, sealed.year - 1)
        for each, first in product(two_year, firsts.values())
    )


def _has_a_variation(sealed: Sealed) -> bool:
    made = sorted(sealed.so_far("determination"), key=lambda each: each.shelf)
    return any(
        early.shelf[1] < late.shelf[1] <= Year.of(early.cells["last_year"])
        for early, late in product(made, made)
    )


def _has_stpis_as_an_amount(sealed: Sealed) -> bool:
    is_in_ar = any(each.cells["rulebook"] == "aer-2015" for each in sealed.determinations())
    return is_in_ar and any(each.cells["unit"] != "%" for each in sealed.of("stpis"))


def _has_nil_beside_a_true_up(sealed: Sealed) -> bool:
    nil = {
        each.cells["account"] for each in sealed.of("opening_balance") if not each.cells["value"]
    }
    return any(each.cells["account"] in nil for each in sealed.of("true_up"))


def _has_a_row_of_no_weight(sealed: Sealed) -> bool:
    rows = (e for name in ("revenue", "unpaid_charges", "payment") for e in sealed.of(name, 2))
    is_worked = sealed.of("avoided_tuos_input", 2) or sealed.of("solar_input", 2)
    return bool(is_worked) or any(not each.cells["value"] for each in rows)


def _has_a_formula_for_a_cap(sealed: Sealed) -> bool:
    return any(each.cells["figure"].startswith("price_cap[") for each in sealed.so_far("formula"))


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
_ANY = ("*",)
_DATES = "lodged", "published"
_AUDITS = "audited_revenue", "audited_payments"

CORRECTIONS = (
    Correction(
        "1.1.0",
        "Under aer-2020 the side constraint takes the changes in I, B and C. It took B alone, as "
        "the draft decision did; side_terms B keeps that.",
        _FROM_THE_LIMIT,
        ("side_constraint",),
        undo=(_with_setting("side_terms", "B", "aer-2020"),),
    ),
    Correction(
        "1.1.0",
        "The limit, or a class's verdict, is given where it does not depend on what is unknown of "
        "all classes' revenue at last year's prices.",
        _FROM_THE_LIMIT,
        ("side_constraint",),
        was=_was_unknown,
    ),
    Correction(
        "1.1.0",
        "Where a tariff's prices name several predecessors, each component takes its own. The "
        "last row's was taken for all.",
        ("side.*", "scaling*", "bill*"),
        ("side_constraint", "customer_limit"),
        _has_a_merged_tariff,
    ),
    Correction(
        "1.1.0",
        "The default closing_margin is 1%. It was 0.1%.",
        checks=("closing_balance",),
        undo=(_with_setting("closing_margin", Decimal("0.1")),),
    ),
    Correction(
        "1.1.0",
        "Under half a cent is no breach.",
        checks=("revenue_cap", "closing_balance", "opening_balance"),
        was=_failed_by_under_half_a_cent,
    ),
    Correction(
        "1.1.0",
        "In a year with no quantities, a recorded forecast revenue is held to the cap even where "
        "the classes' stated revenues add to less.",
        checks=("revenue_cap", "closing_balance"),
        applies=_states_revenue_twice,
    ),
    Correction(
        "1.1.0",
        "From 2017-18 a proposal is due three months before the year, not two.",
        checks=("lodged",),
        applies=lambda sealed: any(
            each.cells["kind"] == "lodged" and each.cells["date"].month == 4
            for each in sealed.of("milestone")
        ),
        was=_turned("pass", "fail"),
    ),
    Correction(
        "1.1.0",
        "From 2017-18 prices are due five business days after the approval. A state's own holiday "
        "is a business day, so no state is needed.",
        checks=("published",),
    ),
    Correction(
        "1.1.0",
        "The ban on export charges does not apply to a year that began after its repeal.",
        checks=("export_charges",),
        applies=lambda sealed: sealed.year.first_day >= date(2021, 8, 12),
    ),
    Correction(
        "1.1.0",
        "A year stays as it was priced: its true-up, its checks, its headroom and scaling, and the "
        "I, B and C that next year's side constraint takes from it. Later news reworked them.",
        _FROM_THE_TRUE_UP,
        (*_ON_REVENUE, "audited_revenue", "cost_bounds", "export_charges", "customer_limit"),
        undo=(_never_priced(),),
    ),
    Correction(
        "1.1.0",
        "A forecast opening_balance gives way to a computed one, and a forecast true_up no longer "
        "gives way to an assumed nil.",
        _FROM_THE_TRUE_UP,
        _ON_REVENUE,
        _has_a_forecast_balance,
    ),
    Correction(
        "1.1.0",
        "A missing year of a two-year account, a missing leg of a change of method, and missing "
        "lagged payments are unknown. They were taken as nil.",
        _FROM_TARS_PARTS,
        _ON_REVENUE,
        _may_have_a_gap,
    ),
    Correction(
        "1.1.0",
        "An approved pass-through outlasts an application to vary it, and the rejection of that "
        "application.",
        (*_FROM_TARS_PARTS, "pass_throughs"),
        _ON_REVENUE,
        undo=(_without_applications(closed_by=("nothing", "applied", "rejected", "approved")),),
    ),
    Correction(
        "1.1.0",
        "A determination that is varied from a given year keeps its period. That year was taken as "
        "a first year, with no side constraint.",
        (*_FROM_TARS_PARTS, "annual_revenue", "stpis", "factor.*", "side.*", "price_cap*"),
        (*_ON_REVENUE, "lodged", "price_cap", "contingent_project"),
        _has_a_variation,
    ),
    Correction(
        "1.1.0",
        "Under aer-2015 a STPIS amount counts in the side constraint, as its share of revenue.",
        _FROM_THE_LIMIT,
        ("side_constraint",),
        _has_stpis_as_an_amount,
    ),
    Correction(
        "1.1.0",
        "A recorded opening balance is allowed the rounding of the computed one's inputs.",
        checks=("opening_balance",),
        was=_turned("fail", "pass"),
    ),
    Correction(
        "1.1.0",
        "Under the two-year method, a nil opening_balance beside a true-up fails its check.",
        checks=("opening_balance",),
        applies=_has_nil_beside_a_true_up,
        was=_turned("not_applicable", "fail"),
    ),
    Correction(
        "1.1.0",
        "The largest scaling that complies keeps each class within its stand-alone cost. Scaled "
        "prices have four decimals of a cent, however few were typed.",
        ("scaling", "scaling.shortfall"),
        applies=lambda sealed: sealed.of("cost_bound") or sealed.of("cost_pool"),
    ),
    Correction(
        "1.1.0",
        "Revenue that is not audited fails no check until its year has ended.",
        checks=("audited_revenue",),
        applies=lambda sealed: sealed.snapshot.as_at.date() <= (sealed.year - 2).last_day,
        was=_turned("fail", "unknown"),
    ),
    Correction(
        "1.2.0",
        "A figure or verdict that was unknown on the pricing day stays as it was first known, and "
        "a nil true-up stays nil. Both followed later news.",
        _ANY,
        _ANY,
        undo=(_as_it_is, _never_priced(0), _never_priced(1), _never_priced()),
        is_inexact=True,
        since="1.1.0",
        spares=_DATES,
    ),
    Correction(
        "1.2.0",
        "The checks on recorded values and price caps, and a network's own checks, keep the "
        "verdict that they had when the year was priced.",
        checks=_ANY,
        undo=(_as_it_is, _never_priced(0)),
        spares=(*_DATES, "revenue_cap", "closing_balance", "side_constraint", *_AUDITS),
    ),
    Correction(
        "1.2.0",
        "A check that rests on an open question is unknown. It was judged on a guess.",
        checks=_ANY,
        was=_but_for("question"),
    ),
    Correction(
        "1.2.0",
        "A breach that the rounding of printed inputs could explain is too close to call.",
        checks=_ANY,
        was=_but_for("rounding"),
    ),
    Correction(
        "1.2.0",
        "An actual may have been audited, so it leaves the check of the audit unknown.",
        checks=_AUDITS,
        was=_but_for("not audited"),
    ),
    Correction(
        "1.2.0",
        "Where the year to be audited is missing from an account, the check is unknown.",
        checks=_AUDITS,
        applies=_may_have_a_gap,
        was=_turned("not_applicable", "unknown"),
    ),
    Correction(
        "1.2.0",
        "A row of nil needs no audit.",
        checks=_AUDITS,
        applies=_has_a_row_of_no_weight,
    ),
    Correction(
        "1.2.0",
        "A year with no prices, class revenues or forecast revenue fails no check on a proposal.",
        checks=_ANY,
        was=_but_for("no proposal"),
    ),
    Correction(
        "1.2.0",
        "A recorded value does not fail against a formula that takes a missing S factor as nil.",
        checks=("recorded",),
        was=_but_for("nil taken"),
    ),
    Correction(
        "1.2.0",
        "The checks on lodging and publishing do not apply until they are due.",
        checks=_DATES,
        was=_but_for("not yet due"),
    ),
    Correction(
        "1.2.0",
        "An approval of a pass-through that is only told again leaves an application open, so the "
        "rejection of that application does not revoke it.",
        _ANY,
        _ANY,
        undo=(_without_applications(closed_by=("approved",)),),
        since="1.1.0",
        spares=_DATES,
    ),
    Correction(
        "1.2.0",
        "A price cap that a formula gives keeps its unit, so it is not compared with a price in "
        "another.",
        ("price_cap.daily", "quote*"),
        ("price_cap",),
        _has_a_formula_for_a_cap,
    ),
    Correction(
        "1.2.0",
        "TAR is added up as AR + I + B + C, which can change the last of its 28 digits.",
        _ANY,
        was=is_the_same_amount,
    ),
)
