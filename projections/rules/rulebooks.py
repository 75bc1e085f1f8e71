"""The rulebooks: data that selects among the rules, and cites the clause behind each."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.years import Year
from projections.rules.sources import (
    ATTACHMENT_13,
    ERGON_PROPOSAL,
    PRICING_PROPOSAL,
    REPORTS_2024,
    UNCONFIRMED,
    Origin,
)

# We have the text of no determination that starts in this year or later.
FIRST_UNSEEN_PERIOD = Year(2024)


@dataclass(frozen=True)
class Parameters:
    """What a determination may override, in its column of the same name. Rates are per cent."""

    account_method: str = "rolling"
    side_margin: Decimal = Decimal(2)
    side_terms: str = "I B C"
    side_form: Literal["standard", "quantity-adjusted"] = "standard"
    cpi_quarter: str = "december"
    closing_margin: Decimal = Decimal(1)
    tolerance: Decimal | None = None
    scheme_lag: int = 0
    project_floor: Decimal = Decimal(30_000_000)
    project_share: Decimal = Decimal(5)
    customer_margin: Decimal | None = None
    capital_allowance: Literal["yes", "no"] = "no"
    gst: Decimal = Decimal(0)


class Rulebook(NamedTuple):
    # In AR, a STPIS factor also carries on into next year's base.
    stpis_in: Literal["AR", "I"]
    parameters: Parameters
    origins: Mapping[str, Origin]
    readings: Mapping[str, str]
    is_confirmed: bool = True  # by a determination's text, or by the regulator's own results


_SERVICES_IN_THE_DRAFT = {
    "price_cap": Origin("read", f"{ATTACHMENT_13}, Figure 13.3"),
    "quote": Origin("read", f"{ATTACHMENT_13}, Figure 13.4"),
}
_FROM_THE_DRAFT = {
    "price_cap": "We have only the draft's formula (Attachment 13, Figure 13.3 and Appendix D).",
    "quote": "We have only the draft's formula (Attachment 13, Figure 13.4).",
}


RULEBOOKS = {
    "aer-2015": Rulebook(
        stpis_in="AR",
        parameters=Parameters(
            "two-year", side_terms="S I B C", capital_allowance="yes", gst=Decimal(10)
        ),
        origins={
            "tar": Origin("read", f"{PRICING_PROPOSAL}, 2.3.1 (Attachment 14, Figure 14.1)"),
            "side": Origin("read", f"{PRICING_PROPOSAL}, 5.3 (Attachment 14, Figure 14.2)"),
            "price_cap": Origin("read", f"{PRICING_PROPOSAL}, Equation 11-1"),
            "quote": Origin("read", f"{PRICING_PROPOSAL}, Equation 11-2"),
        },
        readings={
            "side": "This is Energex's side constraint. Other networks differ: Ergon and Powercor "
            "take the year's amounts, and not their changes.",
            "price_cap": "The cap is rounded to the cent each year, as in Attachment 13.",
        },
    ),
    "aer-2020": Rulebook(
        stpis_in="I",
        parameters=Parameters(),
        origins={
            "tar": Origin("read", f"{ATTACHMENT_13}, Figure 13.1"),
            "side": Origin("inferred", f"the limits in {REPORTS_2024}"),
            **_SERVICES_IN_THE_DRAFT,
        },
        readings=_FROM_THE_DRAFT,
    ),
    "aer-2024": Rulebook(
        stpis_in="I",
        parameters=Parameters(side_form="quantity-adjusted"),
        origins=dict.fromkeys(("tar", "side", "price_cap", "quote"), UNCONFIRMED),
        readings=_FROM_THE_DRAFT,
        is_confirmed=False,
    ),
    "ergon-2015-proposal": Rulebook(
        stpis_in="I",
        parameters=Parameters(),
        origins={
            "tar": Origin("read", f"{ERGON_PROPOSAL}, section 4.2"),
            "side": Origin("read", f"{ERGON_PROPOSAL}, section 4.3.2"),
            **_SERVICES_IN_THE_DRAFT,
        },
        readings={
            "side": "Ergon's text adds plain sums. Each is taken as its change on last year.",
            "rolling": "Ergon proposes to true up t−2 and t−1. The rolling method is used for "
            "that.",
            "price_cap": "Ergon's chapter has no price caps, so Attachment 13's formula is used.",
            "quote": "Ergon's chapter has no quoted services, so Attachment 13's formula is used.",
        },
    ),
}
