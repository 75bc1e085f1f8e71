"""A team's PostgreSQL, set up as the manual says and as it should not be."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sqlalchemy as sa

from ledger.store import database, schema
from replay import Ledger
from tests.support import ev, new_database, regledger, write_csv

PACK_OF_FORMAT_1 = Path(__file__).parents[1] / "release/format-1/pack.zip"


def run(url, *statements):
    engine = sa.create_engine(sa.make_url(url).set(drivername="postgresql+psycopg"))
    with engine.begin() as connection:
        results = [connection.exec_driver_sql(each) for each in statements]
        value = results[-1].scalar() if results[-1].returns_rows else None
    engine.dispose()
    return value


@pytest.fixture
def role(postgresql):
    """A role's name, and the options that use it."""
    name = f"Team {secrets.token_hex(4)}"
    run(postgresql, f"CREATE ROLE \"{name}\" LOGIN PASSWORD 'x'")
    url = sa.make_url(postgresql).set(username=name, password="x")
    yield name, ("--db", url.render_as_string(hide_password=False))
    run(postgresql, f'DROP OWNED BY "{name}"', f'DROP ROLE "{name}"')


def importing(*events):
    return "import", write_csv("events.csv", events)


@pytest.mark.parametrize("access", ["read", "write"])
def test_a_granted_role_has_the_least_it_needs_and_keeps_it_through_a_rebuild(
    postgresql, role, access
):
    (name, limited), owner = role, ("--db", postgresql)
    regledger(*importing(ev("wacc", 2015, "5%")), *owner)
    run(postgresql, f'GRANT ALL ON regledger_tokens TO "{name}"')
    assert regledger("grant", name, "--access", access, *owner).status == 0
    assert regledger("rebuild", *owner).status == 0
    for command in (["show", "2015-16"], ["verify"], ["pack", "-o", "pack.zip"]):
        assert regledger(*command, *limited).status == 0
    assert regledger(*importing(ev("real_wacc", 2016, "3%")), *limited).status == 2 * (
        access == "read"
    )
    for command in (["token", "create", "Me", "--role", "recorder"], ["rebuild"]):
        assert "does not allow your database role" in regledger(*command, *limited).err
    assert "Only the owner" in regledger("grant", name, "--access", "write", *limited).err


def test_a_role_that_cannot_check_is_refused_and_finds_nothing(postgresql, role):
    name, limited = role
    regledger(*importing(ev("wacc", 2015, "5%")), "--db", postgresql)
    run(postgresql, f'GRANT SELECT ON regledger_meta, regledger_events TO "{name}"')
    outcome = regledger("verify", *limited)
    assert (outcome.status, outcome.out, "Nothing could be verified" in outcome.err) == (
        2,
        "",
        True,
    )


def test_a_format_1_ledger_serves_its_old_roles_until_its_owner_upgrades_it(postgresql, role):
    (name, limited), owner = role, ("--db", postgresql)
    regledger("restore", PACK_OF_FORMAT_1, *owner)
    run(
        postgresql,
        "ALTER TABLE regledger_tokens DROP COLUMN last_day, DROP COLUMN networks",
        f"DROP TABLE {', '.join(each.name for each in schema.NEW_TABLES[3])}",
        "UPDATE regledger_meta SET value = '1' WHERE key = 'format'",
        f'GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO "{name}"',
        f'GRANT DELETE ON regledger_tracking TO "{name}"',
    )
    old, new = (ev(kind, 2030, "3%", network="Energex") for kind in ("wacc", "real_wacc"))
    assert regledger("token", "list", *limited).status == 0
    assert regledger(*importing(old), *limited).status == 0
    assert "regledger upgrade" in regledger(*importing(new), *limited).err
    assert "is now in format 3" in regledger("upgrade", *owner).err
    # The role keeps its rights on the new tables.
    assert regledger(*importing(new), "--attach", __file__, *limited).status == 0
    assert regledger("verify", *limited, "--format", "json").json["seals"] == 1


def test_many_writers_and_readers_queue_for_a_few_connections(postgresql):
    name = sa.make_url(postgresql).database
    run(postgresql, f"ALTER DATABASE {name} SET default_transaction_isolation = 'repeatable read'")
    count = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
    with Ledger(postgresql) as one, Ledger(postgresql) as other, ThreadPoolExecutor(24) as pool:
        one.record([ev("wacc", 2015, "5%")])

        def work(number):
            ledger = (one, other)[number % 2]
            ledger.record([ev("incentive", 2015, "$1", name=str(number))])
            ledger.view().show("2015-16")
            with ledger.store.database.reading() as connection:
                return connection.exec_driver_sql(count).scalar()

        assert max(pool.map(work, range(24))) <= 2 * database.CONNECTIONS
        assert one.view().explain("incentives", "2015-16").json()["value"] == "24"


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "WIN1252"])
def test_a_database_that_is_not_utf8_is_refused(postgresql, encoding):
    with new_database(postgresql, f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0") as url:
        outcome = regledger(*importing(ev("wacc", 2015, "5%")), "--db", url)
    assert (outcome.status, "not in the UTF8 encoding" in outcome.err) == (2, True)


def test_a_grant_is_refused_while_the_role_could_make_tokens_another_way(postgresql, role):
    regledger(*importing(ev("wacc", 2015, "5%")), "--db", postgresql)
    run(postgresql, "GRANT INSERT ON regledger_tokens TO PUBLIC")
    outcome = regledger("grant", role[0], "--access", "read", "--db", postgresql)
    assert (outcome.status, "INSERT on regledger_tokens" in outcome.err) == (2, True)
