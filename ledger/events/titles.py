"""What people call each type of event. Within a sentence it is written just so."""

import re

TITLES = {
    "annual_revenue": "annual revenue",
    "cpi_change": "CPI change",
    "x_factor": "X factor",
    "wacc": "WACC",
    "real_wacc": "real WACC",
    "approved_tar": "approved TAR",
    "stpis_outcome": "STPIS outcome",
    "stpis": "STPIS applied",
    "cpi_index": "CPI index",
    "pass_through": "pass-through",
    "true_up": "true-up",
    "input": "formula input",
    "prior_charge": "charge at last year's prices",
    "service_cap": "price cap",
    "service_x_factor": "price cap's X factor",
    "service_adjustment": "price cap's adjustment",
    "published": "published figure",
    "lrmc_input": "marginal cost input",
    "avoided_tuos_input": "avoided TUoS input",
    "solar_input": "solar scheme input",
    "demand_cap_end": "end of a demand cap",
    "outcome": "objection's outcome",
}
ACCOUNT_TITLES = {
    "duos": "DUoS",
    "dppc": "DPPC",
    "jurisdictional": "jurisdictional scheme",
    "metering": "metering",
}


def title(type_name: str) -> str:
    return TITLES.get(type_name) or type_name.replace("_", " ")


def capitalised(text: str) -> str:
    return re.sub(r"^[a-z]", lambda found: found[0].upper(), text)
