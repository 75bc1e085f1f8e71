import hashlib
import io
import json
import re
import socket
import socketserver
import threading
from contextlib import suppress
from pathlib import Path
from select import select

import httpx
import openpyxl
import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from api.http import evidence, questions, writes
from api.server import PAGES, create
from ledger.store.tokens import ROLES, Tokens
from replay import Ledger
from replay.present import reports
from tests.support import (
    EXAMPLES,
    class_revenue,
    ev,
    period,
    price,
    quantity,
    regledger,
    serving,
    sign_in,
    two_years,
)

ENERGEX = "/v1/networks/Energex"
YEAR = f"{ENERGEX}/years/2016-17"
WACC = {
    "type": "wacc",
    "year": "2016-17",
    "value": "6.04%",
    "known_at": "2016-05-02",
    "source": "S",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "command"),
    [
        (f"{YEAR}?as_at=2016-04-29T17:00:00+10:00", "show 2016-17 --as-at 2016-04-29T07:00Z"),
        (f"{YEAR}/checks?position=20", "check 2016-17 --position 20"),
        (f"{YEAR}/reports/schedule?", "schedule 2016-17"),
        (f"{YEAR}/explain/nuos[NTC8400/Supply]?", "explain nuos[NTC8400/Supply] 2016-17"),
        (f"{YEAR}/history/tar?", "history tar 2016-17"),
        (
            f"{YEAR}/diff?from=2016-04-28&to=2016-04-29",
            "diff 2016-17 --from 2016-04-28 --to 2016-04-29",
        ),
        (f"{ENERGEX}/reconcile?", "reconcile"),
    ],
)
def test_the_same_json_and_csv_as_the_command(client, path, command):
    asked = (*command.split(), "--network", "Energex", "--format")
    assert client.get(path).json() == regledger(*asked, "json").json
    assert (
        client.get(f"{path}&format=csv").content.decode("utf-8-sig") == regledger(*asked, "csv").out
    )


def test_the_workbook_downloads(client):
    reply = client.get(f"{YEAR}/workbook")
    assert "Inputs" in openpyxl.load_workbook(io.BytesIO(reply.content))
    assert reply.headers["content-disposition"] == 'attachment; filename="Energex-2016-17.xlsx"'


@pytest.mark.parametrize(
    ("path", "status", "told"),
    [
        ("/v1/networks/Energx/years/2016-17", 404, "Did you mean Energex?"),
        (f"{YEAR}?asat=2016-01-01", 422, "asat"),
        (f"{YEAR}?as_at=", 422, "as-at"),
        (f"{ENERGEX}/events?limit=1001", 422, "limit"),
        ("/v1/nothing", 404, "Not Found"),
    ],
)
def test_an_error_is_a_problem_detail(client, path, status, told):
    reply = client.get(path)
    assert (reply.status_code, reply.headers["content-type"]) == (
        status,
        "application/problem+json",
    )
    assert told in reply.json()["detail"]


def test_the_feed_is_followed_by_position(client):
    seen, page = [], {"next": 0, "more": True}
    while page["more"]:
        page = client.get(f"{ENERGEX}/events", params={"after": page["next"], "limit": 64}).json()
        seen += page["events"]
    assert [each["position"] for each in seen] == list(range(1, page["position"] + 1))
    assert seen[-1]["hash"] == page["head"]


def test_an_etag_holds_until_the_ledger_moves(client, demo):
    conditional = {"If-None-Match": client.get(YEAR).headers["etag"]}
    assert client.get(YEAR, headers=conditional).status_code == 304
    demo.record([WACC], network="Energex")
    assert client.get(YEAR, headers=conditional).status_code == 200


def test_with_no_tokens_it_is_read_only_and_for_this_machine(client):
    assert client.get(YEAR).status_code == 200
    assert client.post(f"{ENERGEX}/events", json={"events": [WACC]}).status_code == 401
    for path in (YEAR, "/", "/v1/health"):
        assert client.get(path, headers={"Host": "localhost.example"}).status_code == 400
    assert "stays on loopback" in regledger("serve", "--host", "0.0.0.0").err


def test_revoking_the_last_token_does_not_open_the_server(client):
    secret = regledger("token", "create", "Board pack", "--role", "reports").out.strip()
    bearer = {"Authorization": f"Bearer {secret}"}
    assert secret.encode() not in Path("regledger.db").read_bytes()
    assert client.get(YEAR, headers=bearer).status_code == 200
    regledger("token", "revoke", "Board pack")
    assert [client.get(YEAR, headers=each).status_code for each in (bearer, {})] == [401, 401]
    assert regledger("token", "list", "--format", "json").json["tokens"][0]["revoked_at"]


@pytest.fixture
def post(client, headers):
    def send(body, key=None, query=""):
        extra = {"Idempotency-Key": key} if key else {}
        return client.post(
            f"{ENERGEX}/events{query}", json=body, headers=headers["recorder"] | extra
        )

    return send


def test_a_write_is_safe_to_retry(post, demo):
    position = demo.snapshot("Energex").head.position
    body = {"events": [WACC], "expected_position": position}
    first = post(body, "one")
    assert (first.json()["recorded"], post(body, "one").json()) == (1, first.json())
    assert post({"events": [WACC]}).json()["duplicates"] == 1
    assert (
        post(body, "two").status_code
        == post([WACC], query=f"?expected_position={position}").status_code
        == 409
    )
    assert "another request" in post({"events": [WACC | {"value": "7%"}]}, "one").json()["detail"]
    assert demo.snapshot("Energex").event(position + 1).recorded_by == "The recorder"
    assert demo.snapshot("Energex").head.position == position + 1


def test_one_writers_key_means_nothing_to_another(post, client, demo):
    post([WACC], "one")
    other = Tokens(demo.store.database).create("Another", "recorder")
    sent = {"Authorization": f"Bearer {other}", "Idempotency-Key": "one"}
    reply = client.post(f"{ENERGEX}/events", json=[WACC | {"value": "7%"}], headers=sent)
    assert (reply.status_code, reply.json()["recorded"]) == (200, 1)


def test_a_write_is_all_or_nothing(post, demo):
    before = demo.snapshot("Energex").head
    faults = post([WACC, WACC | {"year": "2017"}, WACC | {"network": "Made-up"}]).json()["faults"]
    assert [(each["row"], each["column"]) for each in faults] == [(2, "year"), (3, "network")]
    assert post([WACC], query="?dry_run=true").json()["events"]
    assert post([WACC | {"note": "x" * 17 * 2**20}]).status_code == 413
    assert demo.snapshot("Energex").head == before


def test_a_json_number_keeps_its_digits(client, headers, demo):
    event = ev("true_up", 2016, "68212208.10 $", account="duos", network="New")
    body = json.dumps(event).replace('"68212208.10"', "68212208.10")
    client.post("/v1/networks/New/events", content=body, headers=headers["recorder"])
    assert demo.view("New").log().json()["events"][0]["value"] == "68212208.10"


FOR_REPORTS = [
    *("/v1/networks", "/", "/go", "/networks/{network}"),
    *("/v1/networks/{network}/years", "/v1/networks/{network}/figures/{figure}"),
    *(
        f"/v1/networks/{{network}}/years/{{year}}{end}"
        for end in ("", "/checks", "/reports/{part}")
    ),
    *(f"/networks/{{network}}/years/{{year}}{end}" for end in ("", "/checks", "/{part}")),
]
FOR_ANYONE = dict.fromkeys(["/v1/health", "/docs", "/glossary", "/sign-in", "/sign-out"], 200) | {
    "/enter": 401,
    "/sign-in/company": 404,  # this server has no provider
    "/sign-in/callback": 404,
}
FOR_RECORDERS = re.compile(
    r"POST /v1/networks/{network}/events|.*/record(/{kind})?"
    r"|.*/(upload|template.xlsx|start|examples|seal|correct|retract|lodge|worksheet(.xlsx)?)"
    r"|POST .*/(solve|review/{submission}|submissions/{submission}/.*)"
)


def routes():
    for prefix, routers in (
        ("/v1", (questions.router, writes.router, evidence.router)),
        ("", PAGES),
    ):
        for route in (route for router in routers for route in router.routes):
            yield from ((method, prefix + route.path_format) for method in route.methods)


@pytest.mark.slow
@pytest.mark.parametrize("role", [None, *ROLES])
def test_every_route_against_every_role(client, tokens, demo, role):
    """A route that is not listed above must need an auditor."""
    demo.seal("2024-25", "Made-up")
    Path("letter.txt").write_bytes(b"A letter")
    demo.record([ev("review_policy", required="yes")], attach=["letter.txt"])
    waiting = demo.record([ev("wacc", 2015, "5%")]).json()["submission"]
    sign_in(client, tokens.get(role, "forged"))
    csrf = re.search(r'name="csrf" value="(\w+)"', client.get("/sign-in").text)[1]
    filled = {
        "network": "Made-up",
        "year": "2024-25",
        "part": "bills",
        "figure": "tar",
        "at": 1,
        "kind": "wacc",
        "submission": waiting,
        "sha256": hashlib.sha256(b"A letter").hexdigest(),
    }
    wrong = []
    customers = (EXAMPLES / "made-up-customers.csv").read_bytes()
    for method, path in routes():
        if path in FOR_ANYONE:
            assert method != "GET" or client.get(path).status_code == FOR_ANYONE[path]
            continue
        needed = (
            "recorder"
            if FOR_RECORDERS.fullmatch(f"{method} {path}")
            else "reports"
            if path in FOR_REPORTS
            else "auditor"
        )
        content = (
            customers
            if "classification" in path
            else b"type,network,year,value,known_at,source\nwacc,Made-up,2030-31,5%,2020-01-01,S"
        )
        request = {
            "params": {"from": "2024-01-01"}
            if path.endswith("diff")
            else {"network": "Made-up"}
            if path == "/go"
            else {}
        }
        if path.startswith("/v1"):
            request |= {
                "headers": {
                    "Authorization": f"Bearer {tokens.get(role, 'forged')}",
                    "Content-Type": "text/csv",
                },
                "content": content,
            }
        elif method == "POST":
            has_a_file = path.endswith(("upload", "classification"))
            request |= {
                "data": {"csrf": csrf},
                "files": {"file": ("file.csv", content)} if has_a_file else None,
            }
        # The slow answers are asked of a small network.
        is_slow = path.endswith(("workbook", "pack", "verification")) or "known" in path
        asked = filled | ({"network": "AER-example-2015", "year": "2015-16"} if is_slow else {})
        reply = client.request(method, path.format(**asked), **request)
        signing_in = reply.headers.get("location", "").startswith("/sign-in")
        status = 401 if signing_in else 200 if reply.status_code == 303 else reply.status_code
        status = 200 if status in (409, 422) else status  # admitted, but an empty form or decided
        expected = 401 if role is None else 200 if ROLES.index(role) >= ROLES.index(needed) else 403
        wrong += [(method, path, status)] * (status != expected)
    assert wrong == []


def test_the_api_takes_no_cookie_for_a_write(client, tokens):
    sign_in(client, tokens["recorder"])
    assert client.post(f"{ENERGEX}/events", json=[WACC]).status_code == 401


@pytest.mark.slow
def test_a_confidential_value_reaches_reports_by_no_route(client, demo, headers):
    secret = {"confidential": "yes"}
    demo.record(
        [
            period(2015, 2019, customer_margin="5%"),
            *two_years()[1:],
            *(price(start, "987654 $/day", "Site", "S", "ICC", **secret) for start in (2015, 2016)),
            quantity(2016, "1 days", "Site", "S"),
            ev("usage", 2016, "1 days", name="Mine", tariff="S", component="Site"),
            *class_revenue(2016, "$987654", "$987654", "CAC", name="Mill", **secret),
            ev("service_price", 2016, "$987654", name="Test", **secret),
            ev("service_cap", 2016, "$0", name="Test"),
            ev("pass_through", 2016, "$987654", name="Claim", **secret),
        ]
    )
    demo.seal("2016-17", "Test")
    demo.record([ev("retraction", retracts="13", note="Settled")])
    ends = [
        "",
        "/checks",
        "/explain/side.proposed[ICC]",
        "/history/duos.revenue",
        "/workbook",
        "/diff?from=0",
    ]
    ends += ["/explain/987", "/figures/tar", "/compare?from=0", "/customers"]
    ends += [f"{lead}/{part}" for lead in ("", "/reports") for part in reports.REPORTS]
    paths = [f"{root}/networks/Test/years/2016-17{end}" for root in ("", "/v1") for end in ends]
    paths += [
        f"{root}/networks/Test/{end}"
        for root in ("", "/v1")
        for end in ("events", "events/5", "reconcile")
    ]

    def leaks(role):
        queries = ["", "position=13", "format=csv", "format=csv&position=13", "as_at=x"]
        asked = (
            f"{path}{'&' if '?' in path else '?'}{query}" for path in paths for query in queries
        )
        return [
            each
            for each in asked
            if re.search(r"987,?654|>988\b", client.get(each, headers=headers[role]).text)
        ]

    assert len(leaks("auditor")) > 30  # and the warm answers are now an auditor's
    assert leaks("reports") == []
    figures = client.get("/v1/networks/Test/years/2016-17", headers=headers["reports"]).json()[
        "figures"
    ]
    assert (figures["tar"]["value"], figures["side.proposed[ICC]"]["withheld"]) == ("1030.2", True)


@pytest.mark.slow
def test_no_worker_gives_a_stale_answer(db):
    with Ledger(db) as ledger:
        ledger.record(two_years())
        bearer = {
            "Authorization": f"Bearer {Tokens(ledger.store.database).create('R', 'recorder')}"
        }
    # No connection is kept, so that requests spread over the workers.
    fresh = httpx.Client(
        headers=bearer,
        limits=httpx.Limits(max_keepalive_connections=0),
        trust_env=False,
        timeout=60,
    )
    with serving(db, "--workers", "3") as address, fresh:
        for number in range(1, 9):
            fresh.post(
                f"{address}/v1/networks/Test/events",
                json=[ev("incentive", 2016, "$1", name=str(number))],
            )
            for _ in range(6):
                figures = fresh.get(f"{address}/v1/networks/Test/years/2016-17").json()["figures"]
                assert figures["incentives"]["value"] == str(number)


class Relay(socketserver.ThreadingTCPServer):
    """Stands between the server and PostgreSQL, so that the database can be taken away."""

    daemon_threads, is_up = True, True

    def finish_request(self, near, _):
        with socket.create_connection(self.target) as far, suppress(OSError):
            while ready := select([near, far], [], [], 30)[0]:
                data = ready[0].recv(65536)
                if not (data and self.is_up):
                    break
                (far if ready[0] is near else near).sendall(data)


def test_the_server_recovers_when_postgresql_returns(postgresql):
    with Ledger(postgresql) as ledger:
        ledger.record(two_years())
    url = sa.make_url(postgresql)
    with Relay(("127.0.0.1", 0), None) as relay:
        relay.target = url.host, url.port or 5432
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        relayed = url.set(host="127.0.0.1", port=relay.server_address[1]).render_as_string(
            hide_password=False
        )
        statuses = []
        with TestClient(create(relayed), "http://localhost") as client:
            for relay.is_up in (True, False, True):
                statuses.append(
                    [client.get(path).status_code for path in ("/v1/health", "/v1/networks", "/")]
                )
        relay.shutdown()
    assert statuses == [[200] * 3, [503] * 3, [200] * 3]


@pytest.mark.parametrize("part", ["costs", "calculations", "customers"])
def test_the_parts_that_name_customers_or_give_quantities_need_an_auditor(client, headers, part):
    for path in (
        f"/v1/networks/Made-up/years/2024-25/reports/{part}",
        f"/networks/Made-up/years/2024-25/{part}",
    ):
        assert [client.get(path, headers=headers[role]).status_code for role in ROLES] == [
            403,
            200,
            200,
        ]
