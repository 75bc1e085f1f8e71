import pytest

from tests.support import EXAMPLES, ev, regledger, two_years


def test_it_finds_the_printed_errors_and_nothing_else(demo):
    outcome = regledger("reconcile", "--format", "json")
    results = outcome.json["results"]
    wrong = {
        (r["figure"], r["published"]): r["rests_on"] for r in results if r["result"] == "differs"
    }
    assert wrong == {
        ("dppc.under_over", "-2540000"): [],
        ("price_cap.unrounded[Example service]", "25.4938708296164"): [],
        ("jurisdictional.allowed", "180780000"): [],
        ("total_revenue", "2167480000"): ["jurisdictional.allowed"],
        # The two cells of Table 13.2 that are worked from its error.
        ("dppc.recovery_interest", "-75000"): ["dppc.under_over"],
        ("dppc.closing", "0"): ["dppc.under_over", "dppc.recovery_interest"],
    }
    assert outcome.status == 1
    assert len(results) > 150
    assert "unknown" not in {each["result"] for each in results}


@pytest.mark.parametrize(
    ("figure", "value", "known_at", "result"),
    [
        ("tar", "$1030", "2010-01-01", "agrees"),
        ("tar", "$1040", "2010-01-01", "within_rounding"),
        ("tar", "$1042", "2010-01-01", "differs"),
        ("tar", "$1030", "2009-12-31", "unknown"),
        ("tar", "1030%", "2010-01-01", "unknown"),
        ("tarr", "$1030", "2010-01-01", "unknown"),
    ],
)
def test_each_result_as_at_the_day_of_publication(ledger, figure, value, known_at, result):
    printed = ev("published", 2016, value, figure=figure, known_at=known_at)
    ledger.record([*two_years(), printed, ev("x_factor", 2016, "9%", known_at="2011-01-01")])
    assert ledger.view().reconcile().json()["results"][0]["result"] == result


def test_ergons_three_proposals_differ_only_where_their_own_tables_are_wrong(demo):
    demo.import_files([EXAMPLES / "ergon-published.csv"])
    results = demo.view("Ergon").reconcile().json()["results"]
    first_causes = [r for r in results if r["result"] == "differs" and not r["rests_on"]]
    assert {(r["figure"], r["year"]) for r in first_causes} == {
        ("dppc.closing", "2014-15"),
        ("jurisdictional.under_over", "2017-18"),
    }
    assert {r["figure"] for r in results if r["result"] == "unknown"} == {"side.permissible"}
    assert len(results) == 92
