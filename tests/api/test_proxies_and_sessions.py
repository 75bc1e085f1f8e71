import re
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient

from api.server import create
from api.settings import Settings
from ledger import clock
from ledger.store.tokens import Tokens
from tests.support import class_revenue, ev, price, quantity, regledger, sign_in, two_years

YEAR = "/v1/networks/Test/years/2016-17"


@pytest.fixture
def token(ledger):
    ledger.record(two_years())
    return Tokens(ledger.store.database).create("Pat", "recorder")


def connected(settings=None, **options):
    app = create("regledger.db", settings)
    return TestClient(app, "http://ledger.example", follow_redirects=False, **options)


def later(monkeypatch, **by):
    then = clock.now() + timedelta(**by)
    monkeypatch.setattr(clock, "now", lambda: then)


def test_a_session_is_not_the_token_and_expires(token, monkeypatch):
    with connected() as client:
        cookie = sign_in(client, token).headers["set-cookie"]
        session = client.cookies["regledger_session"]
        assert token not in cookie
        assert "Max-Age=43200" in cookie
        assert client.get(YEAR, headers={"Authorization": f"Bearer {session}"}).status_code == 401
        assert client.get(YEAR).status_code == 200
        later(monkeypatch, hours=12, seconds=1)
        assert client.get(YEAR).status_code == 401


def test_a_session_ends_with_its_token_and_holds_only_where_the_key_is_shared(token, ledger):
    shared = Settings()
    with connected(shared) as client, connected(shared) as worker, connected() as stranger:
        sign_in(client, token)
        worker.cookies = stranger.cookies = client.cookies
        assert [each.get(YEAR).status_code for each in (worker, stranger)] == [200, 401]
        Tokens(ledger.store.database).revoke("Pat")
        assert client.get(YEAR).status_code == 401


def test_a_token_ends_after_its_last_day(token, monkeypatch):
    made = regledger("token", "create", "Audit", "--role", "auditor", "--until", clock.now().date())
    with connected(headers={"Authorization": f"Bearer {made.out.strip()}"}) as client:
        assert client.get(YEAR).status_code == 200
        later(monkeypatch, days=1)
        assert client.get(YEAR).status_code == 401
    assert (
        regledger("token", "create", "Old", "--role", "auditor", "--until", "2020-01-01").status
        == 2
    )


def test_the_printed_link_stops_working_once_there_are_tokens(ledger):
    ledger.record(two_years())
    with connected(Settings(owner_key="key"), headers={"Host": "localhost"}) as client:
        client.get("/enter?key=key")
        assert client.get("/upload").status_code == 200
        Tokens(ledger.store.database).create("Pat", "reports")
        assert (client.get("/upload").status_code, client.get("/enter?key=key").status_code) == (
            303,
            401,
        )


def test_behind_a_proxy_cookies_are_secure_and_redirects_stay_on_the_site(token):
    with connected(headers={"X-Forwarded-Proto": "https"}) as client:
        assert "Secure" in client.get("/sign-in").headers["set-cookie"]
        assert client.get("/v1/networks/").headers["location"] == "/v1/networks"
        assert client.get("/").headers["location"].startswith("/sign-in")


@pytest.mark.parametrize("sent", ["", "/ledger"], ids=["stripped", "kept"])
def test_under_a_prefix_every_address_has_it(token, sent):
    with connected(Settings(root_path="/ledger")) as client:
        asked = client.get(f"{sent}/networks/Test").headers["location"]
        assert asked == "/ledger/sign-in?back=%2Fnetworks%2FTest"
        signed = sign_in(client, token, "/ledger")
        assert (signed.headers["location"], "Path=/ledger" in signed.headers["set-cookie"]) == (
            "/ledger/",
            True,
        )
        cookie = {"Cookie": f"regledger_session={client.cookies['regledger_session']}"}
        for path in (
            "/",
            "/docs",
            "/upload",
            "/networks/Test",
            YEAR[3:],
            "/networks/Test/record/wacc",
        ):
            page = client.get(sent + path, headers=cookie)
            addresses = re.findall(r'(?:href|action)="(/[^"]*)"', page.text)
            assert page.status_code == 200
            assert [each for each in addresses if not each.startswith("/ledger/")] == []
        assert client.get(f"{sent}/static/style.css").status_code == 200
        assert client.get(f"{sent}/v1/nothing").json()["status"] == 404


def test_head_405_and_304_carry_their_headers(token):
    with connected(headers={"Authorization": f"Bearer {token}"}) as client:
        whole, head = client.get(YEAR), client.head(YEAR)
        assert (head.status_code, head.content, head.headers["etag"]) == (
            200,
            b"",
            whole.headers["etag"],
        )
        assert client.head("/networks/Test").status_code == 200
        unchanged = client.get(YEAR, headers={"If-None-Match": whole.headers["etag"]})
        assert (unchanged.status_code, unchanged.headers["vary"]) == (304, whole.headers["vary"])
        for path, allowed in (
            ("/upload", "GET, HEAD, POST"),
            (YEAR, "GET, HEAD"),
            ("/sign-out", "POST"),
        ):
            refused = client.put(path)
            assert (refused.status_code, refused.headers["allow"]) == (405, allowed)


def test_the_owner_chooses_who_may_compare_totals_that_hold_a_confidential_price(ledger):
    listed = [(price(2016, "1 $/kWh", tariff=t), quantity(2016, "5 kWh", tariff=t)) for t in "AB"]
    secret = (
        price(2016, "7 $/kWh", tariff="Mine", confidential="yes"),
        quantity(2016, "3 kWh", tariff="Mine"),
    )
    ledger.record(
        [*two_years(), *(each for pair in listed for each in pair), *secret, ev("wacc", 2016, "5%")]
    )
    made = {
        role: regledger("token", "create", role, "--role", role) for role in ("reports", "public")
    }
    assert "can work out a confidential charge" in " ".join(made["reports"].err.split())
    with connected() as client:

        def figures(role, path=YEAR):
            return client.get(path, headers={"Authorization": f"Bearer {made[role].out.strip()}"})

        assert figures("reports").json()["figures"]["side.proposed[A]"]["value"] == "31"
        public = figures("public").json()
        assert public["figures"]["tar"]["value"] == "1030.2"
        assert public["checks"]["revenue_cap"]["margin"] is None
        assert all(
            public["figures"][name]["withheld"] for name in ("side.proposed[A]", "duos.revenue")
        )
        for path in ("/v1/networks/Test/years", "/v1/networks/Test/figures/duos.revenue"):
            assert '"31"' in figures("reports", path).text
            assert '"31"' not in figures("public", path).text


def test_a_seal_does_not_give_away_a_total_that_was_confidential_when_sealed(ledger):
    site = class_revenue(2016, "$7", "$31", name="Site", confidential="yes")
    ledger.record([*site, *two_years(), *class_revenue(2016, "$1000", "$1000")])
    ledger.seal("2016-17")
    ledger.record([ev("retraction", retracts=at, note="Closed") for at in "12"])
    token = Tokens(ledger.store.database).create("Web", "public")
    with TestClient(create("regledger.db"), "http://localhost") as client:
        asked = client.get(
            "/v1/networks/Test/years/2016-17", headers={"Authorization": f"Bearer {token}"}
        )
    assert asked.json()["sealed"]["figures"]["side.proposed[A]"]["from"] is None
