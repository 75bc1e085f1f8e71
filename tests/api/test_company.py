"""Company sign-in, against oidc-provider-mock on loopback. Its people are made up."""

import base64
import hashlib
import sys
import time
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from fastapi.testclient import TestClient
from joserfc import jwt
from joserfc.jwk import KeySet, OctKey, RSAKey
from playwright.sync_api import expect

from api.http import company
from api.server import create
from api.settings import Settings
from ledger.errors import Refused
from ledger.store.tokens import Tokens
from tests import browser, support
from tests.support import csrf, ev, free_port, listening, regledger, serving, two_years

YEAR = "/v1/networks/Test/years/2016-17"
ROLES = "pricing=recorder; audit=auditor:Other; board=reports"
STORM = ev("pass_through", 2016, "$5", name="Storm")


def provider_on(port):
    command = [sys.executable, "-W", "ignore", "-m", "oidc_provider_mock", "--port", str(port)]
    return listening(command, port)


@pytest.fixture(scope="module")
def issuer():
    with provider_on(free_port()) as address:
        yield address


def told_of(monkeypatch, issuer):
    told = {"ISSUER": issuer, "CLIENT_ID": "ledger", "CLIENT_SECRET": "made up", "ROLES": ROLES}
    for name, value in told.items():
        monkeypatch.setenv(f"REGLEDGER_OIDC_{name}", value)
        monkeypatch.setitem(support.ENVIRONMENT, f"REGLEDGER_OIDC_{name}", value)


@pytest.fixture
def client(ledger, issuer, monkeypatch):
    ledger.record([*two_years(), ev("review_policy", required="yes")])
    ledger.record([ev("wacc", 2016, "5%", network="Other")])
    told_of(monkeypatch, issuer)
    with TestClient(create("regledger.db"), "http://localhost", follow_redirects=False) as made:
        yield made


def person(issuer, subject, **claims):
    httpx.put(f"{issuer}/users/{subject}", json=claims, trust_env=False).raise_for_status()


def way_back(client, subject):
    leaving = client.get("/sign-in/company").headers["location"]
    return httpx.post(leaving, data={"sub": subject}, trust_env=False).headers["location"]


def signed_in(client, issuer, subject, **claims):
    person(issuer, subject, **claims)
    return client.get(way_back(client, subject))


@pytest.mark.slow
def test_two_people_sign_in_and_one_approves_the_others_entry(ledger, client, issuer):
    person(issuer, "1", preferred_username="ann@utility.example", groups=["pricing", "other"])
    person(issuer, "2", preferred_username="bo@utility.example", roles=["pricing"])
    with serving("regledger.db") as address, browser.browsing(address, also=issuer) as page:

        def sign_in(subject):
            page.get_by_role("link", name="Sign in with your company account").click()
            page.get_by_placeholder("sub").fill(subject)
            page.get_by_role("button", name="Authorize").click()

        page.goto("/networks/Test/record/wacc?year=2016-17&value=5&unit=%25&source=A+letter")
        assert browser.barriers(page) == []
        sign_in("1")
        page.get_by_role("button", name="Preview").click()
        page.get_by_role("button", name="Submit for review").click()
        submission = page.url
        page.get_by_role("button", name="Sign out").click()
        page.goto(submission)
        sign_in("2")
        page.get_by_role("button", name="Approve and record").click()
        expect(page.locator("h1")).to_contain_text("approved")
    event = ledger.view("Test").log().json()["events"][-1]
    names = [event[each].partition(" (id ")[0] for each in ("recorded_by", "reviewed_by")]
    assert names == ["ann@utility.example", "bo@utility.example"]
    # Started again with none of it set, the ledger does not open to all.
    assert Tokens(ledger.store.database).any_issued()


def test_not_your_own_goes_by_the_subject_and_not_by_the_name(ledger, client, issuer):
    signed_in(client, issuer, "1", name="Sam Lee", groups=["pricing"])
    form = {"type": "wacc", "year": "2016-17", "value": "5%", "source": "A", "positions": "{}"}
    form |= {"known_at": "2016-01-01", "csrf": csrf(client, "/")}
    waiting = client.post("/networks/Test/record/wacc", data=form).headers["location"]

    def approved(subject, name):
        signed_in(client, issuer, subject, name=name, groups=["pricing"])
        client.post(waiting, data={"step": "approve", "csrf": csrf(client, "/")})
        return not ledger.submissions().json()["submissions"]

    assert [approved("1", "Sam Renamed"), approved("2", "Sam Lee")] == [False, True]
    assert regledger("verify").status == 0


@pytest.mark.parametrize(
    ("groups", "networks", "may_read_events"),
    [(["board"], ["Other", "Test"], False), (["board", "audit"], ["Other"], True)],
)
def test_groups_give_the_role_and_the_networks(client, issuer, groups, networks, may_read_events):
    signed_in(client, issuer, "3", groups=groups)
    assert [each["network"] for each in client.get("/v1/networks").json()["networks"]] == networks
    assert (client.get("/v1/networks/Other/events").status_code == 200) == may_read_events


@pytest.mark.parametrize(
    ("claims", "told"),
    [
        ({"groups": ["canteen", "pricing-social"]}, "in no group that has a role"),
        ({}, "in no group that has a role"),
        # As Microsoft's ID token claims reference gives them, for a user in over 200 groups.
        ({"_claim_names": {"groups": "src1"}, "_claim_sources": {"src1": {}}}, "too many groups"),
        ({"hasgroups": True}, "too many groups"),
    ],
)
def test_someone_with_no_role_gets_nothing_and_is_told_why(client, issuer, claims, told):
    reply = signed_in(client, issuer, "4", **claims)
    assert (reply.status_code, told in reply.text, client.get(YEAR).status_code) == (403, True, 401)


def test_a_way_back_from_another_browser_or_used_twice_lets_nobody_in(client, issuer):
    person(issuer, "1", groups=["pricing"])
    first, second = way_back(client, "1"), way_back(client, "1")
    attempt = client.cookies["regledger_attempt"]
    assert client.get(first).status_code == 401
    assert client.get(second).status_code == 303
    client.cookies.clear()
    client.get(second, headers={"Cookie": f"regledger_attempt={attempt}"})
    assert client.get(YEAR).status_code == 401


OURS, ANOTHERS = (RSAKey.generate_key(2048, {"kid": "one"}) for _ in range(2))


@pytest.mark.parametrize(
    ("change", "key", "is_let_in"),
    [
        ({}, OURS, True),
        ({}, ANOTHERS, False),
        ({}, OctKey.generate_key(256, {"kid": "one"}), False),
        ({"iss": "https://another.example"}, OURS, False),
        ({"aud": "another"}, OURS, False),
        ({"aud": "another", "azp": "ledger"}, OURS, False),
        ({"nonce": "another"}, OURS, False),
        ({"nonce": None}, OURS, False),
        ({"exp": 1_000_000}, OURS, False),
        ({"exp": None}, OURS, False),
        ({"sub": None}, OURS, False),
    ],
    ids=range(11),
)
def test_each_claim_is_checked_and_the_code_is_tied_to_its_verifier(
    client, issuer, monkeypatch, change, key, is_let_in
):
    asked = {
        n: v
        for n, (v,) in parse_qs(
            urlsplit(client.get("/sign-in/company").headers["location"]).query
        ).items()
    }
    claims = {"iss": issuer, "aud": "ledger", "sub": "1", "nonce": asked["nonce"]}
    claims |= {"iat": int(time.time()), "exp": int(time.time()) + 60, "groups": ["board"], **change}
    header = {"alg": "HS256" if isinstance(key, OctKey) else "RS256", "kid": "one"}
    id_token = jwt.encode(header, {n: v for n, v in claims.items() if v}, key)
    fetched, verifiers = company._fetched, []

    def answer(url, body=None, **headers):
        if body:
            verifiers.extend(parse_qs(body.decode())["code_verifier"])
            return {"id_token": id_token}
        return KeySet([OURS]).as_dict(private=False) if url.endswith("jwks") else fetched(url)

    monkeypatch.setattr(company, "_fetched", answer)
    client.get("/sign-in/callback", params={"state": asked["state"], "code": "any"})
    assert (client.get(YEAR).status_code == 200) == is_let_in
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifiers[0].encode()).digest())
    assert (asked["code_challenge"], asked["code_challenge_method"]) == (
        challenge.decode()[:43],
        "S256",
    )


@pytest.mark.slow
def test_a_provider_that_is_down_or_has_new_keys_locks_out_no_token(ledger, monkeypatch):
    ledger.record(two_years())
    token = {"Authorization": f"Bearer {Tokens(ledger.store.database).create('BI', 'reports')}"}
    told_of(monkeypatch, f"http://127.0.0.1:{(port := free_port())}")
    with TestClient(create("regledger.db"), "http://localhost", follow_redirects=False) as client:
        for _ in range(2):  # it makes new keys each time it starts
            client.cookies.clear()
            assert client.get("/sign-in/company").status_code == 503
            assert [client.get(YEAR, headers=each).status_code for each in (token, {})] == [
                200,
                401,
            ]
            with provider_on(port) as issuer:
                signed_in(client, issuer, "1", groups=["board"])
            assert client.get(YEAR).status_code == 200


@pytest.mark.parametrize(
    ("name", "value", "told"),
    [
        ("CLIENT_SECRET", "", "also needs"),
        ("ISSUER", "http://login.example", "https"),
        ("ROLES", "pricing=admin", "GROUP=ROLE"),
        ("ROLES", "pricing=recorder:", "GROUP=ROLE"),
    ],
)
def test_settings_that_are_half_given_or_wrong_are_refused(monkeypatch, name, value, told):
    told_of(monkeypatch, "https://login.example")
    monkeypatch.setenv(f"REGLEDGER_OIDC_{name}", value)
    with pytest.raises(Refused, match=told):
        Settings()
