"""The rulebooks: data that selects among the rules, and cites the clause behind each."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.years import Year

ATTACHMENT_14 = "AER final decision for Energex 2015-20, Attachment 14"
ATTACHMENT_13 = "AER draft decision for Energex 2020-25, Attachment 13"
ERGON_PROPOSAL = "Ergon revised proposal 2015-20"
ERGON_PRINCIPLES = "Ergon pricing principles 2005-10"
PRICING_PROPOSAL = "Energex pricing proposal 2016-17"
REPORTS_2024 = "the AER's stakeholder reports for 2024-25"
# We have the text of no determination that starts in this year or later.
FIRST_UNSEEN_PERIOD = Year(2024)

TWO_YEAR, ROLLING = "two-year", "rolling"

# What holds where neither the rulebook nor the determination says otherwise. Rates are per cent.
DEFAULTS: Mapping[str, object] = {
    "side_margin": Decimal(2),
    "side_form": "standard",
    "cpi_quarter": "december",
    "closing_margin": Decimal(1),
    "scheme_lag": 0,
    "project_floor": Decimal(30_000_000),
    "project_share": Decimal(5),
    "capital_allowance": "no",
    "gst": Decimal(0),
}


class Origin(NamedTuple):
    """Where our formula for a rule comes from."""

    how: Literal["read", "inferred", "unconfirmed"]
    where: str = ""

    def __str__(self) -> str:
        return {
            "read": f"Our formula is read in {self.where}",
            "inferred": f"Our formula is inferred from {self.where}",
            "unconfirmed": "Our formula is unconfirmed: we have read no determination that has it",
        }[self.how]


UNCONFIRMED = Origin("unconfirmed")


class Rulebook(NamedTuple):
    # In AR, a STPIS factor also carries on into next year's base.
    stpis_in: Literal["AR", "I"]
    parameters: Mapping[str, object]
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
        parameters={
            "account_method": TWO_YEAR,
            "side_terms": "S I B C",
            "capital_allowance": "yes",
            "gst": Decimal(10),
        },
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
        parameters={"account_method": ROLLING, "side_terms": "I B C"},
        origins={
            "tar": Origin("read", f"{ATTACHMENT_13}, Figure 13.1"),
            "side": Origin("inferred", f"the limits in {REPORTS_2024}"),
            **_SERVICES_IN_THE_DRAFT,
        },
        readings=_FROM_THE_DRAFT,
    ),
    "aer-2024": Rulebook(
        stpis_in="I",
        parameters={
            "account_method": ROLLING,
            "side_terms": "I B C",
            "side_form": "quantity-adjusted",
        },
        origins=dict.fromkeys(("tar", "side", "price_cap", "quote"), UNCONFIRMED),
        readings=_FROM_THE_DRAFT,
        is_confirmed=False,
    ),
    "ergon-2015-proposal": Rulebook(
        stpis_in="I",
        parameters={"account_method": ROLLING, "side_terms": "I B C"},
        origins={
            "tar": Origin("read", f"{ERGON_PROPOSAL}, section 4.2"),
            "side": Origin("read", f"{ERGON_PROPOSAL}, section 4.3.2"),
            **_SERVICES_IN_THE_DRAFT,
        },
        readings={
            "side": "Ergon's text adds plain sums. Each is taken as its change on last year.",
            ROLLING: "Ergon proposes to true up t−2 and t−1. The rolling method is used for that.",
            "price_cap": "Ergon's chapter has no price caps, so Attachment 13's formula is used.",
            "quote": "Ergon's chapter has no quoted services, so Attachment 13's formula is used.",
        },
    ),
}

# By method and account.
ACCOUNT_ORIGINS = {
    (TWO_YEAR, "duos"): Origin("read", f"{ATTACHMENT_14}, Appendix A"),
    (TWO_YEAR, "dppc"): Origin("read", f"{ATTACHMENT_14}, Appendix B"),
    (TWO_YEAR, "jurisdictional"): Origin("read", f"{ATTACHMENT_14}, Appendix C"),
    (TWO_YEAR, "metering"): UNCONFIRMED,
    (ROLLING, "duos"): Origin("read", f"{ATTACHMENT_13}, Table 13.1"),
    (ROLLING, "dppc"): Origin("read", f"{ATTACHMENT_13}, Table 13.2"),
    (ROLLING, "jurisdictional"): Origin("read", f"{ATTACHMENT_13}, Table 13.3"),
    (ROLLING, "metering"): Origin("inferred", f"the metering accounts in {REPORTS_2024}"),
}
