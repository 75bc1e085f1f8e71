"""The unders and overs accounts. A positive balance is an over-recovery, owed to customers."""

from ledger.events.revenue import OpeningBalanceSet, RevenueReported, TarApproved, TrueUpApproved
from ledger.years import Year
from projections.account import ACCOUNTS, DUOS, Account
from projections.as_priced import as_priced
from projections.catalogue import Cited, Listing, figure
from projections.core.allowance import annual_revenue
from projections.core.determination import cite, determination, method, no_determination
from projections.core.flows import (
    OF_EACH_ACCOUNT,
    begun_by,
    entitlement_from_parts,
    forgone,
    in_use,
    is_reported,
    revenue,
    two_years_growth,
)
from projections.core.inputs import given, is_rolling
from projections.core.nil_opening import has_an_amount_to_price, nil_opening
from projections.core.rulebooks import ROLLING, TWO_YEAR
from projections.core.wacc import HALF_YEAR_READING, growth, rate_earned
from projections.facts import Facts, lacking, remembered
from projections.figure import (
    Figure,
    greatest,
    grown,
    least,
    needing,
    recorded,
    sqrt,
    total,
    unknown,
)
from projections.own.in_force import formula_for
from projections.own.working import restated
from projections.stage import BEST, FORECAST, TARGET, Stage

IMPLIED_READING = (
    "Nothing is brought forward, so the recorded true-up is taken to settle an earlier balance "
    "exactly."
)
CHANGE_READING = (
    "In the first rolling year, the two unsettled years are brought forward with interest from "
    "the middle of each."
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


def _is_shown(facts: Facts, year: Year, account: Account, stage: Stage) -> bool:
    if stage is TARGET:
        return in_use(facts, year, account) and stage_shown(facts, year, account) is TARGET
    return stage is BEST and is_reported(facts, year, account)


def _is_shown_closed(facts: Facts, year: Year, account: Account, stage: Stage) -> bool:
    return (stage is BEST or is_rolling(facts, year)) and _is_shown(facts, year, account, stage)


def _is_shown_two_year(facts: Facts, year: Year, account: Account) -> bool:
    return not is_rolling(facts, year) and in_use(facts, year, account)


_BY_ACCOUNT: Listing = {"over": [ACCOUNTS], "listed_in": ("show",), "seen_by": "reports"}
_BY_STAGE: Listing = {"over": [ACCOUNTS, Stage], "listed_in": ("show",), "seen_by": "reports"}


def _from_the_middle(facts: Facts, year: Year) -> Figure:
    return sqrt(growth(facts, year))


def _across(*years: Year) -> str:
    return HALF_YEAR_READING * any(year.kind == "half" for year in years)


def lacks_a_formula(facts: Facts, year: Year, account: Account) -> bool:
    """Whether the opening follows a change from rolling to two-year, and must be recorded."""
    now, last, before = (
        method(facts, each) if each == year or begun_by(facts, each, account) else None
        for each in (year, year - 1, year - 2)
    )
    return (now == TWO_YEAR and last == ROLLING) or (before == ROLLING and TWO_YEAR in (now, last))


def missing_year(facts: Facts, year: Year, account: Account) -> Figure | None:
    """Under the two-year method, last year's entries without those of the year that falls due."""
    if method(facts, year - 2) != TWO_YEAR or not begun_by(facts, year - 1, account):
        return None
    either = (RevenueReported, year - 2), (OpeningBalanceSet, year)
    return unknown(", or ".join(lacking(*each, account.name) for each in either))


@remembered
def brought_forward(facts: Facts, year: Year, account: Account) -> Figure | None:
    """The opening balance that earlier years give, or None where they give nothing."""
    if not begun_by(facts, year - 1, account):
        return None
    if method(facts, year) is None:
        return no_determination(year)
    if lacks_a_formula(facts, year, account):
        return unknown(lacking(OpeningBalanceSet, year, account.name))
    if method(facts, year) == TWO_YEAR:
        return (
            closing(facts, year - 2, account, BEST) if begun_by(facts, year - 2, account) else None
        )
    if method(facts, year - 1) != TWO_YEAR:
        return closing(facts, year - 1, account, BEST)
    last = grown(unsettled(facts, year - 1, account, BEST), _from_the_middle(facts, year - 1))
    if not begun_by(facts, year - 2, account):
        absent = missing_year(facts, year, account)
        return needing(last, *absent.missing) if absent else last
    since = _from_the_middle(facts, year - 2) * growth(facts, year - 1)
    return grown(unsettled(facts, year - 2, account, BEST), since) + last


@figure("{account}.opening", "{account.label} opening balance", when=is_reported, like=_BY_ACCOUNT)
def opening(facts: Facts, year: Year, account: Account) -> Cited:
    stated, reading = given(facts, OpeningBalanceSet, year, account.name), ""
    earlier = None if stated.basis == "approved" else brought_forward(facts, year, account)
    if earlier and (earlier.value is not None or stated.value is None):
        balance = earlier
        changed = (method(facts, year - 1), method(facts, year)) == (TWO_YEAR, ROLLING)
        reading = CHANGE_READING if changed else ""
    elif stated.value is not None:
        balance = stated
    elif (entry := given(facts, TrueUpApproved, year, account.name)).value is not None:
        balance, reading = _settled_by(facts, year, account, entry), IMPLIED_READING
    else:
        gap = missing_year(facts, year, account) if account.is_perennial else None
        balance = gap or nil_opening(facts, year, account)
    return cite(balance, facts, year, account, reading)


def has_a_balance(facts: Facts, year: Year, account: Account) -> bool:
    """Whether the opening is recorded or brought forward, and not just assumed or implied."""
    is_stated = (account.name,) in facts.standing(OpeningBalanceSet, year)
    return is_stated or brought_forward(facts, year, account) is not None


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


def _settled_by(facts: Facts, year: Year, account: Account, approved: Figure) -> Figure:
    if approved.value and formula_for(facts, year, f"{account}.true_up"):
        return unknown(lacking(OpeningBalanceSet, year, account.name))  # it cannot be worked back
    if method(facts, year) == ROLLING:
        return grown(-approved, _from_the_middle(facts, year) ** -1)
    return -approved if method(facts, year) else needing(approved, *no_determination(year).missing)


def full_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    """The true-up that would bring the account to nil."""
    balance = opening(facts, year, account)
    if method(facts, year) == ROLLING:
        return grown(-balance, _from_the_middle(facts, year))
    return -balance if method(facts, year) else needing(balance, *no_determination(year).missing)


def tolerance(facts: Facts, year: Year, account: Account) -> Figure | None:
    decided = determination(facts, year)
    if account is not DUOS or decided is None or decided.setting("tolerance") is None:
        return None
    return decided.number("tolerance") * annual_revenue(facts, year)


def due_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    if own := restated(facts, year, f"{account}.true_up"):
        return own
    full, limit = full_true_up(facts, year, account), tolerance(facts, year, account)
    return greatest(-limit, least(full, limit)) if limit else full


def _unapproved_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    """The formula beats a forecast, but only where it has a balance to work from."""
    due, entry = due_true_up(facts, year, account), given(facts, TrueUpApproved, year, account.name)
    is_worked = due.value is not None and has_a_balance(facts, year, account)
    return entry if entry.is_known and not is_worked else due


def _can_be_fixed(facts: Facts, year: Year, account: Account) -> bool:
    """A nil that is only assumed is priced with the amount that it is part of, and not before."""
    return has_a_balance(facts, year, account) or has_an_amount_to_price(facts, year, account)


@figure(
    "{account}.true_up", "{account.label} true-up", when=is_reported, is_open=True, like=_BY_ACCOUNT
)
def true_up(facts: Facts, year: Year, account: Account) -> Cited:
    entry = given(facts, TrueUpApproved, year, account.name)
    if entry.basis == "approved":
        return cite(entry, facts, year, account)
    amount = as_priced(facts, year, _unapproved_true_up, account, once=_can_be_fixed)
    readings = (
        _across(year) if not amount.recorded and method(facts, year) == ROLLING else "",
        PRICED_READING if amount.as_at else "",
        TOLERANCE_READING if not amount.recorded and tolerance(facts, year, account) else "",
    )
    return cite(amount, facts, year, account, " ".join(filter(None, readings)))


def _approved_tar(facts: Facts, year: Year, account: Account, parts: Figure) -> Figure | None:
    """Where it must stand for its parts."""
    event = facts.standing(TarApproved, year).get(()) if account is DUOS else None
    return recorded(event) if event and parts.value is None else None


@figure("{account}.{stage}entitlement", "{account.entitlement_label}", like=OF_EACH_ACCOUNT)
def _entitlement(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    parts = entitlement_from_parts(facts, year, account, stage)
    if approved := _approved_tar(facts, year, account, parts.figure):
        amount = approved - true_up(facts, year, account)
        return cite(amount, facts, year, account, APPROVED_TAR_READING)
    return parts


def _stage_of_entitlement(account: Account, stage: Stage) -> Stage:
    """Only payments are forecast. A revenue cap is the same at every stage."""
    return stage if account.entitled_to == "payments" else BEST


def entitlement(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return _entitlement(facts, year, account, _stage_of_entitlement(account, stage))


def tar_from_parts(facts: Facts, year: Year) -> Figure:
    return entitlement_from_parts(facts, year, DUOS, BEST).figure + true_up(facts, year, DUOS)


@figure("{account}.{stage}allowed", "{account.label} allowed revenue", like=OF_EACH_ACCOUNT)
def _allowed(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    if account is DUOS and (
        approved := _approved_tar(facts, year, account, tar_from_parts(facts, year))
    ):
        return cite(approved, facts, year, account, APPROVED_TAR_READING)
    amount = entitlement(facts, year, account, stage) + true_up(facts, year, account)
    return cite(amount, facts, year, account)


def allowed(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return _allowed(facts, year, account, _stage_of_entitlement(account, stage))


@figure(
    "{account}.{stage}under_over",
    "{account.label} under/over recovery",
    when=_is_shown,
    like=_BY_STAGE,
)
def under_over(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    inputs = BEST if stage is TARGET else stage
    if stage is TARGET:
        collected = allowed(facts, year, account, BEST)
    else:
        collected = revenue(facts, year, account, stage) + forgone(facts, year, account, stage)
    if method(facts, year) == TWO_YEAR:
        amount = collected - allowed(facts, year, account, inputs)
    else:
        # The true-up is left out here, or it would count twice.
        amount = collected - entitlement(facts, year, account, inputs)
    if method(facts, year) is None:
        amount = needing(amount, *no_determination(year).missing)
    return cite(amount, facts, year, account)


@figure(
    "{account}.residue",
    "{account.label} balance after the true-up",
    when=_is_shown_two_year,
    like=_BY_ACCOUNT,
)
def residue(facts: Facts, year: Year, account: Account) -> Cited:
    """Under the two-year method, what the true-up leaves of the opening balance."""
    amount = opening(facts, year, account) + true_up(facts, year, account)
    return cite(amount, facts, year, account, RESIDUE_READING if amount.value else "")


def unsettled(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return residue(facts, year, account) + under_over(facts, year, account, stage)


def _has_own_interest(facts: Facts, year: Year, account: Account) -> bool:
    names = f"{account}.opening_interest", f"{account}.recovery_interest"
    return any(formula_for(facts, year, each) for each in names)


def is_interest_parted(facts: Facts, year: Year, account: Account, stage: Stage = BEST) -> bool:
    is_parted = is_rolling(facts, year) or (
        stage is BEST and _has_own_interest(facts, year, account)
    )
    return is_parted and _is_shown(facts, year, account, stage)


def _for_two_years(facts: Facts, year: Year, account: Account, amount: Figure) -> Cited:
    earned = grown(amount, two_years_growth(facts, year) - 1)
    return cite(earned, facts, year, account, _across(year, year + 1))


@figure(
    "{account}.opening_interest",
    "{account.label} interest on the opening",
    when=is_interest_parted,
    is_open=True,
    like=_BY_ACCOUNT,
)
def opening_interest(facts: Facts, year: Year, account: Account) -> Cited:
    if own := restated(facts, year, f"{account}.opening_interest"):
        return Cited(own)
    if method(facts, year) == TWO_YEAR:
        return _for_two_years(facts, year, account, residue(facts, year, account))
    amount = grown(opening(facts, year, account), rate_earned(facts, year))
    return cite(amount, facts, year, account, _across(year))


def _on_the_recovery(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    # A formula is written of the firmest revenue, and holds for the other stages alike.
    at_stage = (
        (f"{account}.under_over", f"{account}.{stage}under_over"),
        (
            f"{account}.revenue",
            f"{account}.allowed" if stage is TARGET else f"{account}.{stage}revenue",
        ),
    )
    if own := restated(
        facts, year, f"{account}.recovery_interest", () if stage is BEST else at_stage
    ):
        return Cited(own)
    recovery = under_over(facts, year, account, stage)
    if method(facts, year) == TWO_YEAR:
        return _for_two_years(facts, year, account, recovery)
    return cite(
        grown(recovery, _from_the_middle(facts, year) - 1), facts, year, account, _across(year)
    )


_RECOVERY_LABEL = "{account.label} interest on the under/over recovery"


@figure(
    "{account}.recovery_interest",
    _RECOVERY_LABEL,
    when=is_interest_parted,
    is_open=True,
    like=_BY_ACCOUNT,
)
def _best_recovery_interest(facts: Facts, year: Year, account: Account) -> Cited:
    return _on_the_recovery(facts, year, account, BEST)


_staged_recovery_interest = figure(
    "{account}.{stage}recovery_interest",
    _RECOVERY_LABEL,
    when=is_interest_parted,
    like=_BY_STAGE | {"over": [ACCOUNTS, (FORECAST, TARGET)]},
)(_on_the_recovery)


def recovery_interest(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    if stage is BEST:
        return _best_recovery_interest(facts, year, account)
    return _staged_recovery_interest(facts, year, account, stage)


@figure(
    "{account}.{stage}interest", "{account.label} interest", when=_is_shown_closed, like=_BY_STAGE
)
def interest(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    if method(facts, year) == TWO_YEAR and not _has_own_interest(facts, year, account):
        return _for_two_years(facts, year, account, unsettled(facts, year, account, stage))
    amount = opening_interest(facts, year, account) + recovery_interest(facts, year, account, stage)
    return cite(amount, facts, year, account)


@figure(
    "{account}.{stage}closing",
    "{account.label} closing balance",
    when=_is_shown_closed,
    like=_BY_STAGE,
)
def closing(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    if method(facts, year) == TWO_YEAR:
        parts = [unsettled(facts, year, account, stage)]
    else:
        parts = [opening(facts, year, account), under_over(facts, year, account, stage)]
    return cite(total([*parts, interest(facts, year, account, stage)]), facts, year, account)
