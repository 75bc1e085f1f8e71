"""Real networks' own ways of applying a rulebook, from the example files alone."""

from decimal import Decimal

import pytest

from tests.support import EXAMPLES, near

FILES = {
    "Ergon": ("ergon", "ergon-rules", "ergon-published"),
    "Endeavour": ("endeavour", "endeavour-rules"),
    "ActewAGL": ("actewagl", "actewagl-rules"),
    "TasNetworks": ("tasnetworks", "tasnetworks-rules"),
    "CitiPower": ("citipower",),
    "Made-up Victorian": ("made-up-licence-fee",),
}


def loaded(ledger, network):
    ledger.import_files([EXAMPLES / f"{name}.csv" for name in FILES[network]])
    return ledger.view()


@pytest.mark.parametrize(
    ("network", "name", "year", "printed", "within"),
    [
        ("Ergon", "side.permissible", "2017-18", "0.1777", "0.00005"),
        ("ActewAGL", "cpi_change", "2017-18", Decimal("436.2") / Decimal("430.7") - 1, "1e-20"),
        # 0.05326 escalated for three years, times 2,907,917,086 kWh.
        ("ActewAGL", "annual_revenue", "2017-18", "132568000", "500"),
        ("Endeavour", "cpi_change", "2017-18", "0.0128", "0"),
        ("Endeavour", "tar", "2017-18", "827487000", "5200"),  # its base is printed to $10,000
        ("CitiPower", "cpi_change", "2017", "0.0102", "0.00005"),
        ("CitiPower", "tar", "2017", "279688000", "15000"),  # X and S are printed to 0.01%
        ("CitiPower", "side.permissible", "2017", "0.0258", "0.00005"),
        # 20,000 x 1.05 x 1.03, as 1.03 squared is 1.0609.
        ("Made-up Victorian", "adjustments", "2017", "21630", "1e-15"),
    ],
)
def test_the_printed_figure(ledger, network, name, year, printed, within):
    value = loaded(ledger, network).explain(name, year).json()["value"]
    assert Decimal(value) == near(printed, within)


@pytest.mark.parametrize(
    ("network", "printed"), [("Endeavour", 43), ("ActewAGL", 55), ("CitiPower", 11)]
)
def test_every_printed_result_reconciles(ledger, network, printed):
    results = [each["result"] for each in loaded(ledger, network).reconcile().json()["results"]]
    assert len(results) == printed
    assert set(results) == {"agrees", "within_rounding"}


def test_of_ergons_limits_only_the_one_with_unprinted_inputs_stays_unknown(ledger):
    results = loaded(ledger, "Ergon").reconcile().json()["results"]
    limits = {r["year"]: r["result"] for r in results if r["figure"] == "side.permissible"}
    assert limits == {"2016-17": "unknown", "2017-18": "agrees"}


@pytest.mark.parametrize("network", ["Endeavour", "ActewAGL"])
def test_under_an_undertaking_no_side_constraint_applies(ledger, network):
    checks = loaded(ledger, network).check("2017-18").json()["checks"]
    results = {each["result"] for name, each in checks.items() if name.startswith("side_")}
    assert results == {"not_applicable"}


def test_tasnetworks_accounts_reconcile_with_its_own_interest(ledger):
    results = loaded(ledger, "TasNetworks").reconcile().json()["results"]
    apart = [
        each["figure"] for each in results if each["result"] not in ("agrees", "within_rounding")
    ]
    assert (len(results), apart) == (46, ["side.permissible"])  # its S factor is not printed


@pytest.mark.parametrize("network", FILES)
def test_no_approved_proposal_fails(ledger, network):
    years = loaded(ledger, network).years().json()["years"].values()
    assert "fail" not in {check["result"] for each in years for check in each["checks"].values()}
