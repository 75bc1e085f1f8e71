"""The lines of the unders and overs accounts. The year's method says how each is worked."""

from dataclasses import dataclass, replace
from functools import cached_property

from ledger.events.revenue import OpeningBalanceSet, RevenueReported, TarApproved, TrueUpApproved
from ledger.years import Year
from projections.determination import (
    cite,
    determination,
    is_rolling,
    lag,
    no_determination,
    under_a_determination,
)
from projections.engine.as_priced import as_priced
from projections.engine.catalogue import Cited, Listing, figure
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, greatest, least, needing, total, unknown
from projections.engine.stage import BEST, FORECAST, TARGET, Stage
from projections.formulas.in_force import formula_for
from projections.formulas.working import restated
from projections.inputs.values import given
from projections.inputs.wacc import HALF_YEAR_READING, growth, rate_earned
from projections.rules import change_of_method
from projections.rules.account import ACCOUNTS, DUOS, Account
from projections.rules.method import Method
from projections.rules.methods import rolling
from projections.workings import flows
from projections.workings.allowance import annual_revenue
from projections.workings.nil_opening import has_an_amount_to_price, nil_opening

IMPLIED_READING = (
    "Nothing is brought forward, so the recorded true-up is taken to settle an earlier balance "
    "exactly."
)
RESIDUE_READING = (
    "What the approved true-up leaves of the opening balance stays in the account, and is settled "
    "two years on (Table 14.1, note b)."
)
TOLERANCE_READING = (
    "The true-up is held within the tolerance, as a share of annual revenue. "
    "The rest stays in the account, with interest, for later years."
)
PRICED_READING = (
    "It stays as it was when the year was priced. Later news goes to the balance, and to "
    "later years."
)
APPROVED_TAR_READING = "TAR's parts do not give it, so the approved TAR stands for them."


def stage_shown(facts: Facts, year: Year, account: Account) -> Stage:
    """A year with no revenue yet is shown as if it collected what it is allowed."""
    return TARGET if revenue(facts, year, account, BEST).value is None else BEST


def _is_shown(facts: Facts, year: Year, account: Account, stage: Stage = BEST) -> bool:
    if stage is TARGET:
        return flows.in_use(facts, year, account) and stage_shown(facts, year, account) is TARGET
    return stage is BEST and flows.is_reported(facts, year, account)


def _is_shown_closed(facts: Facts, year: Year, account: Account, stage: Stage) -> bool:
    return (stage is BEST or is_rolling(facts, year)) and _is_shown(facts, year, account, stage)


def _has_own_interest(facts: Facts, year: Year, account: Account) -> bool:
    return any(
        formula_for(facts, year, f"{account}.{on}_interest") for on in ("opening", "recovery")
    )


def is_interest_parted(facts: Facts, year: Year, account: Account, stage: Stage = BEST) -> bool:
    is_own = stage is BEST and _has_own_interest(facts, year, account)
    return (is_own or is_rolling(facts, year)) and _is_shown(facts, year, account, stage)


_BY_ACCOUNT: Listing = {
    "over": [ACCOUNTS],
    "when": _is_shown,
    "listed_in": ("show",),
    "seen_by": "reports",
}
_BY_STAGE: Listing = _BY_ACCOUNT | {"over": [ACCOUNTS, Stage]}


def lacks_a_formula(facts: Facts, year: Year, account: Account) -> bool:
    """Whether the opening follows a change from rolling to two-year, and must be recorded."""
    now, last, before = (
        lag(facts, each) if each == year or flows.begun_by(facts, each, account) else None
        for each in (year, year - 1, year - 2)
    )
    return (now, last) == (2, 1) or (before == 1 and 2 in (now, last))


def _missing_year(facts: Facts, year: Year, account: Account) -> Figure | None:
    """Under the two-year method, last year's entries without those of the year that falls due."""
    if lag(facts, year - 2) != 2 or not flows.begun_by(facts, year - 1, account):
        return None
    either = (RevenueReported, year - 2), (OpeningBalanceSet, year)
    return unknown(", or ".join(lacking(*each, account.name) for each in either))


def _changes_method(facts: Facts, year: Year) -> bool:
    return (lag(facts, year - 1), lag(facts, year)) == (2, 1)


@remembered
def brought_forward(facts: Facts, year: Year, account: Account) -> Figure | None:
    """The opening balance that earlier years give, or None where they give nothing."""
    if not flows.begun_by(facts, year - 1, account):
        return None
    if (back := lag(facts, year)) is None:
        return no_determination(year)
    if lacks_a_formula(facts, year, account):
        return unknown(lacking(OpeningBalanceSet, year, account.name))
    if not _changes_method(facts, year):
        is_fed = flows.begun_by(facts, year - back, account)
        return closing(facts, year - back, account, BEST) if is_fed else None
    last = _Column(facts, year - 1, account)
    if flows.begun_by(facts, year - 2, account):
        return change_of_method.opening(_Column(facts, year - 2, account), last)
    amount, absent = change_of_method.opening(None, last), _missing_year(facts, year, account)
    return needing(amount, *absent.missing) if absent else amount


def has_a_balance(facts: Facts, year: Year, account: Account) -> bool:
    """Whether the opening is recorded or brought forward, and not just assumed or implied."""
    is_stated = (account.name,) in facts.standing(OpeningBalanceSet, year)
    return is_stated or brought_forward(facts, year, account) is not None


def _with_no_balance(t: "_Column", settled: Figure) -> Figure:
    """The opening is the one that a recorded true-up settles, or else nil."""
    facts, year, account = t.facts, t.year, t.account
    if settled.value is None:
        gap = _missing_year(facts, year, account) if account.is_perennial else None
        return gap or nil_opening(facts, year, account)
    if settled.value and formula_for(facts, year, f"{account}.true_up"):
        return unknown(lacking(OpeningBalanceSet, year, account.name))  # it cannot be worked back
    if determination(facts, year) is None:
        return under_a_determination(facts, year, settled)
    return t.method.opening_settled_by(t, settled)


@figure(
    "{account}.opening",
    "{account.label} opening balance",
    weighs=(OpeningBalanceSet,),
    like=_BY_ACCOUNT,
)
def opening(facts: Facts, year: Year, account: Account) -> Cited:
    t, stated = _Column(facts, year, account), given(facts, OpeningBalanceSet, year, account.name)
    settled = given(facts, TrueUpApproved, year, account.name)
    chosen = choose(
        stated, lambda: brought_forward(facts, year, account), lambda: _with_no_balance(t, settled)
    )
    if not has_a_balance(facts, year, account):
        return t.cite(chosen, IMPLIED_READING if settled.is_known else "")
    is_changed = chosen.figure is not stated and _changes_method(facts, year)
    return t.cite(chosen, change_of_method.READING if is_changed else "")


@figure(
    "{account}.opening_difference",
    "{account.label} opening, recorded less computed",
    like=_BY_ACCOUNT,
)
def opening_difference(facts: Facts, year: Year, account: Account) -> Cited | None:
    """Where a recorded opening balance replaces a computed one."""
    stated = given(facts, OpeningBalanceSet, year, account.name)
    if stated.basis != "approved" or lacks_a_formula(facts, year, account):
        return None
    computed = brought_forward(facts, year, account)
    return cite(stated - computed, facts, year, account) if computed else None


def _tolerance(facts: Facts, year: Year, account: Account) -> Figure | None:
    decided = determination(facts, year)
    if account is not DUOS or decided is None or decided.parameters.tolerance is None:
        return None
    return decided.number("tolerance") * annual_revenue(facts, year)


def due_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    if own := restated(facts, year, f"{account}.true_up"):
        return own
    t = _Column(facts, year, account)
    if determination(facts, year) is None:
        return under_a_determination(facts, year, t.opening)
    full, limit = t.method.true_up(t), _tolerance(facts, year, account)
    return greatest(-limit, least(full, limit)) if limit else full


def _unapproved_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    """The formula beats a forecast, but only where it has a balance to work from."""
    due, entry = due_true_up(facts, year, account), given(facts, TrueUpApproved, year, account.name)
    return choose(
        entry, lambda: due if has_a_balance(facts, year, account) else None, lambda: due
    ).figure


def _can_be_fixed(facts: Facts, year: Year, account: Account) -> bool:
    """A nil that is only assumed is priced with the amount that it is part of, and not before."""
    return has_a_balance(facts, year, account) or has_an_amount_to_price(facts, year, account)


@figure(
    "{account}.true_up",
    "{account.label} true-up",
    is_open=True,
    weighs=(TrueUpApproved,),
    like=_BY_ACCOUNT,
)
def true_up(facts: Facts, year: Year, account: Account) -> Cited:
    entry = given(facts, TrueUpApproved, year, account.name)
    chosen = choose(
        entry, lambda: as_priced(facts, year, _unapproved_true_up, account, once=_can_be_fixed)
    )
    if chosen.figure.recorded:
        return cite(chosen, facts, year, account)
    readings = (
        HALF_YEAR_READING if year.kind == "half" and lag(facts, year) == 1 else "",
        PRICED_READING if chosen.figure.as_at else "",
        TOLERANCE_READING if _tolerance(facts, year, account) else "",
    )
    return cite(chosen, facts, year, account, *readings)


def approved_tar_for(facts: Facts, year: Year, parts: Figure) -> Figure | None:
    """The approved TAR, where it must stand for parts that are not all known."""
    approved = given(facts, TarApproved, year)
    return approved if approved.is_known and not parts.is_known else None


@figure("{account}.{stage}entitlement", "{account.entitlement_label}", like=flows.OF_EACH_ACCOUNT)
def _entitlement(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    parts = flows.entitlement_from_parts(facts, year, account, stage)
    if account is DUOS and (approved := approved_tar_for(facts, year, parts.figure)):
        return cite(
            approved - true_up(facts, year, account), facts, year, account, APPROVED_TAR_READING
        )
    return parts


def _stage_of_entitlement(account: Account, stage: Stage) -> Stage:
    """Only payments are forecast. A revenue cap is the same at every stage."""
    return FORECAST if account.entitled_to == "payments" and stage is FORECAST else BEST


def entitlement(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return _entitlement(facts, year, account, _stage_of_entitlement(account, stage))


@figure("{account}.{stage}allowed", "{account.label} allowed revenue", like=flows.OF_EACH_ACCOUNT)
def _allowed(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    settling = true_up(facts, year, account)
    parts = flows.entitlement_from_parts(facts, year, account, stage).figure + settling
    if account is DUOS and (approved := approved_tar_for(facts, year, parts)):
        return cite(approved, facts, year, account, APPROVED_TAR_READING)
    return cite(entitlement(facts, year, account, stage) + settling, facts, year, account)


def allowed(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return _allowed(facts, year, account, _stage_of_entitlement(account, stage))


@figure(
    "{account}.{stage}revenue", "{account.label} {stage.words}revenue", like=flows.OF_EACH_ACCOUNT
)
def revenue(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    if stage is BEST and flows.is_revenue_assumed(facts, year, account):
        amount = allowed(facts, year, account, BEST) - flows.forgone(facts, year, account, BEST)
        basis = "forecast" if amount.is_known else None
        return Cited(replace(amount, basis=basis), reading=flows.OUTLOOK_READING)
    charged = flows.charges(facts, year, account, stage)
    return cite(
        total([charged, *flows.other_revenue(facts, year, account, stage)]), facts, year, account
    )


def collected(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    if stage is TARGET:
        return allowed(facts, year, account, BEST)
    return revenue(facts, year, account, stage) + flows.forgone(facts, year, account, stage)


@figure("{account}.{stage}under_over", "{account.label} under/over recovery", like=_BY_STAGE)
def under_over(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    t = _Column(facts, year, account, stage)
    return t.cite(under_a_determination(facts, year, t.method.under_over(t)))


@figure(
    "{account}.residue",
    "{account.label} balance after the true-up",
    when=lambda facts, year, account: (
        not is_rolling(facts, year) and flows.in_use(facts, year, account)
    ),
    like=_BY_ACCOUNT,
)
def residue(facts: Facts, year: Year, account: Account) -> Cited:
    """Under the two-year method, what the true-up leaves of the opening balance."""
    amount = opening(facts, year, account) + true_up(facts, year, account)
    return cite(amount, facts, year, account, RESIDUE_READING if amount.value else "")


_OF_INTEREST: Listing = _BY_ACCOUNT | {"when": is_interest_parted, "is_open": True}
_ON_RECOVERY = "{account.label} interest on the under/over recovery"


@figure("{account}.opening_interest", "{account.label} interest on the opening", like=_OF_INTEREST)
def opening_interest(facts: Facts, year: Year, account: Account) -> Figure | Cited:
    t, own = _Column(facts, year, account), restated(facts, year, f"{account}.opening_interest")
    return own or t.cite_interest(t.method.opening_interest(t))


def _on_the_recovery(
    facts: Facts, year: Year, account: Account, stage: Stage = BEST
) -> Figure | Cited:
    # A formula is written of the firmest revenue, and holds for the other stages alike.
    raised = f"{account}.allowed" if stage is TARGET else f"{account}.{stage}revenue"
    instead = (
        (f"{account}.under_over", f"{account}.{stage}under_over"),
        (f"{account}.revenue", raised),
    )
    own = restated(facts, year, f"{account}.recovery_interest", () if stage is BEST else instead)
    t = _Column(facts, year, account, stage)
    return own or t.cite_interest(t.method.recovery_interest(t))


_on_the_best = figure("{account}.recovery_interest", _ON_RECOVERY, like=_OF_INTEREST)(
    _on_the_recovery
)
_on_a_stage = figure(
    "{account}.{stage}recovery_interest",
    _ON_RECOVERY,
    over=[ACCOUNTS, (FORECAST, TARGET)],
    when=is_interest_parted,
    like=_BY_ACCOUNT,
)(_on_the_recovery)


def recovery_interest(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return (
        _on_the_best(facts, year, account)
        if stage is BEST
        else _on_a_stage(facts, year, account, stage)
    )


_CLOSED: Listing = _BY_STAGE | {"when": _is_shown_closed}


@figure("{account}.{stage}interest", "{account.label} interest", like=_CLOSED)
def interest(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    t = _Column(facts, year, account, stage)
    if _has_own_interest(facts, year, account):
        return t.cite(Method.interest(t.method, t))
    earned = t.method.interest(t)
    return t.cite(earned) if is_rolling(facts, year) else t.cite_interest(earned)


@figure("{account}.{stage}closing", "{account.label} closing balance", like=_CLOSED)
def closing(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    t = _Column(facts, year, account, stage)
    return t.cite(t.method.closing(t))


@dataclass
class _Column:
    """One year of one account, as a method reads it. A line is worked only if it is read."""

    facts: Facts
    year: Year
    account: Account
    stage: Stage = BEST

    opening = cached_property(lambda t: opening(t.facts, t.year, t.account))
    true_up = cached_property(lambda t: true_up(t.facts, t.year, t.account))
    residue = cached_property(lambda t: residue(t.facts, t.year, t.account))
    collected = cached_property(lambda t: collected(t.facts, t.year, t.account, t.stage))
    entitlement = cached_property(lambda t: entitlement(t.facts, t.year, t.account, t.stage))
    allowed = cached_property(lambda t: allowed(t.facts, t.year, t.account, t.stage))
    under_over = cached_property(lambda t: under_over(t.facts, t.year, t.account, t.stage))
    opening_interest = cached_property(lambda t: opening_interest(t.facts, t.year, t.account))
    recovery_interest = cached_property(
        lambda t: recovery_interest(t.facts, t.year, t.account, t.stage)
    )
    interest = cached_property(lambda t: interest(t.facts, t.year, t.account, t.stage))
    w = cached_property(lambda t: rate_earned(t.facts, t.year))
    growth = cached_property(lambda t: growth(t.facts, t.year))
    next_growth = cached_property(lambda t: growth(t.facts, t.year + 1))

    @property
    def method(self) -> Method:
        """A year with no determination is laid out as a rolling one."""
        decided = determination(self.facts, self.year)
        return decided.method if decided else rolling.METHOD

    def cite(self, amount: Figure | Cited, *readings: str) -> Cited:
        return cite(amount, self.facts, self.year, self.account, *readings)

    def cite_interest(self, amount: Figure) -> Cited:
        years = self.year.through(self.year + self.method.lag - 1)
        return self.cite(amount, HALF_YEAR_READING if any(y.kind == "half" for y in years) else "")
