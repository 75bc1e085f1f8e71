"""The inputs to total allowable revenue and the unders and overs accounts."""

from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from ledger.cells import dates, words
from ledger.events.base import (
    Account,
    Amount,
    Decided,
    Dollars,
    Event,
    Faults,
    Flag,
    Measured,
    Name,
    Rate,
    Read,
    Spanning,
    Valued,
    Whole,
    YearText,
)
from ledger.units import Money, PerCent
from ledger.years import Year


def _other_than_duos(cell: str) -> str | None:
    """DUoS is the same as leaving the cell empty."""
    account = words.one_of(("duos", "metering"))(cell)
    return None if account == "duos" else account


CappedAccount = Annotated[Literal["duos", "metering"] | None, Read(_other_than_duos)]


class DeterminationMade(Spanning):
    """The rulebook for the years from `year` to `last_year`, with any overrides."""

    type = "determination"
    last_year: YearText
    rulebook: Literal["aer-2015", "aer-2020", "aer-2024", "ergon-2015-proposal"]
    account_method: Literal["two-year", "rolling"] | None = None
    side_margin: Rate | None = None
    side_terms: Annotated[str, Read(words.side_terms)] | None = None
    side_form: Literal["standard", "quantity-adjusted"] | None = None
    cpi_quarter: Annotated[str, Read(dates.quarter_month)] | None = None
    state: Literal["ACT", "NSW", "NT", "QLD", "SA", "TAS", "VIC", "WA"] | None = None
    closing_margin: Rate | None = None
    tolerance: Rate | None = None
    scheme_lag: Whole | None = None
    project_floor: Dollars | None = None
    project_share: Rate | None = None
    customer_margin: Rate | None = None
    capital_allowance: Literal["yes", "no"] | None = None
    gst: Rate | None = None
    unit: PerCent | None = None

    def faults(self) -> Faults:
        yield from super().faults()
        if (Year.of(self.year).kind, Year.of(self.last_year).kind) == ("calendar", "july"):
            yield "last_year", "a period cannot run from calendar years into July years. Split it."
        if self.scheme_lag not in (None, 0, 2):
            yield "scheme_lag", "scheme amounts are recovered 0 or 2 years late. Use one of them."


class CapInput(Valued):
    """An input to a revenue cap: DUoS's, unless `account` is metering."""

    schema_version = 2
    about: ClassVar[tuple[str, ...]] = ("account",)
    account: CappedAccount = None

    @property
    def stored_version(self) -> int:
        return 2 if self.account else 1


class AnnualRevenueSet(CapInput):
    """Smoothed revenue before the year's STPIS. A period's first year needs it."""

    type = "annual_revenue"
    unit: Money
    status: Decided = "approved"


class RateSet(Valued):
    unit: PerCent
    status: Decided = "approved"


class CpiChangeSet(RateSet):
    """Inflation for a year, where it is decided or forecast and not taken from the indices."""

    type = "cpi_change"


class XFactorSet(CapInput):
    """The X factor. A negative X raises revenue."""

    type = "x_factor"
    unit: PerCent
    status: Decided = "approved"


class WaccSet(RateSet):
    """The nominal WACC that the accounts earn in the year."""

    type = "wacc"

    def faults(self) -> Faults:
        if self.value <= -100:
            yield "value", "a WACC must be above -100%. Check the value."


class RealWaccSet(WaccSet):
    """The real vanilla WACC, which with the year's CPI change gives the nominal one."""

    type = "real_wacc"


class TarApproved(Valued):
    """Total allowable revenue as the regulator approved it, to hold the ledger's own to."""

    type = "approved_tar"
    unit: Money


class StpisEarned(Valued):
    """A STPIS outcome, by the year earned. It applies two years on, and a banked part three."""

    type = "stpis_outcome"
    unit: Literal[PerCent, Money]
    status: Decided = "approved"
    banked: Amount | None = None

    def faults(self) -> Faults:
        if self.banked and not (0 < self.banked <= self.value or self.value <= self.banked < 0):
            yield "banked", f"it is no part of {self.value}. Give it in the value's unit and sign."
        if self.unit == "%" and self.value <= -100:
            yield "value", "an outcome must be above -100%. Check the value."


class StpisDecided(Valued):
    """STPIS as applied in the year: a factor S in %, or an amount."""

    type = "stpis"
    unit: Literal[PerCent, Money]
    status: Decided = "approved"


class CpiIndexPublished(Event):
    """One quarter's All groups index, on a reference base."""

    type = "cpi_index"
    about = ("quarter", "base")
    quarter: Annotated[str, Read(dates.quarter)]
    base: Annotated[str, Read(lambda cell: dates.index_base(words.name(cell)))]
    value: Decimal

    def faults(self) -> Faults:
        if self.value <= 0:
            yield "value", "an index is above nil. Record the index number, not its change."


class NamedAmount(Valued):
    about = ("name",)
    name: Name
    unit: Money


class IncentiveDecided(NamedAmount):
    """An incentive scheme amount other than STPIS, part of I."""

    type = "incentive"
    status: Decided = "approved"


class AdjustmentDecided(NamedAmount):
    """An annual adjustment other than the true-up, part of B."""

    type = "adjustment"
    status: Decided = "approved"


class PassThroughDecided(CapInput):
    """One year's part of a pass-through, or a one-off amount. It is in C while approved."""

    type = "pass_through"
    about = ("account", "name")
    name: Name
    unit: Money
    status: Literal["applied", "approved", "rejected"] = "approved"
    total: Amount | None = None

    @property
    def stored_version(self) -> int:
        return 2 if self.account or self.total is not None else 1


class AccountEntry(Valued):
    about = ("account", "name")
    account: Account
    name: Name | None = None
    unit: Money
    status: Measured


class RevenueReported(AccountEntry):
    """An account's revenue from charges; with a name, a further item such as a subsidy."""

    type = "revenue"


class RevenueForgone(AccountEntry):
    """Revenue deliberately not collected, which counts as if it had been."""

    type = "forgone_revenue"


class ChargesUnpaid(AccountEntry):
    """Network charges that a failed retailer left unpaid. They are deducted from revenue."""

    type = "unpaid_charges"


class PaymentReported(AccountEntry):
    """A cost that the DPPC or jurisdictional account passes on, or the total of its costs."""

    type = "payment"
    schema_version = 2
    name: Name
    covers: Literal["account"] | None = None

    @property
    def stored_version(self) -> int:
        return 2 if self.covers else 1

    def faults(self) -> Faults:
        if self.account in ("duos", "metering"):
            yield "account", "it is measured against a revenue cap. Use dppc or jurisdictional."


class Balance(Valued):
    about = ("account",)
    account: Account
    unit: Money
    status: Decided = "approved"


class TrueUpApproved(Balance):
    """The amount added to a year's allowed revenue to settle the account."""

    type = "true_up"


class OpeningBalanceSet(Balance):
    """An opening balance that replaces the computed one. Positive is owed to customers."""

    type = "opening_balance"
    schema_version = 2
    explained: Flag = None

    @property
    def stored_version(self) -> int:
        return 2 if self.explained else 1

    def faults(self) -> Faults:
        if self.explained and not self.note:
            yield "note", "it is empty. Say what explains the gap from the computed balance."


class ContingentProjectProposed(NamedAmount):
    """A project's capital expenditure, to test against the contingent-project threshold."""

    type = "contingent_project"
    status: Decided = "forecast"
