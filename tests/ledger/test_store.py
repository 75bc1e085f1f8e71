"""The contract that both stores keep."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from typing import ClassVar
from uuid import uuid4

import pytest
from eventsourcing.persistence import IntegrityError, Tracking
from eventsourcing.tests import persistence

from ledger import clock
from ledger.errors import Refused, Unavailable
from ledger.events import EVENT_TYPES
from ledger.events.base import Name
from ledger.events.revenue import WaccSet
from ledger.store.application import Store
from ledger.store.tokens import Tokens, digest
from ledger.years import MARKET_TIME
from replay import Ledger
from replay.evidence import audit
from replay.questions.log import feed
from tests.support import ev, figure, regledger, revenue


@pytest.fixture
def ledger(db):
    with Ledger(db) as opened:
        yield opened


def logged(ledger, network="Test"):
    return ledger.view(network).log().json()["events"]


@pytest.mark.parametrize(
    ("cases", "name"),
    [
        ("AggregateRecorderTestCase", "test_insert_and_select"),
        ("ApplicationRecorderTestCase", "test_insert_select"),
        ("ApplicationRecorderTestCase", "test_concurrent_no_conflicts"),
        ("ApplicationRecorderTestCase", "test_concurrent_throughput"),
    ],
)
def test_the_librarys_own_recorder_cases(db, cases, name):
    store = Store(db)
    store.database.create()

    class WithoutIds:
        """The aggregate cases expect no notification ids back."""

        select_events = store.recorder.select_events

        def insert_events(self, events):
            store.recorder.insert_events(events)

    class Case(getattr(persistence, cases)):
        def create_recorder(self):
            return WithoutIds() if cases.startswith("Aggregate") else store.recorder

        def new_originator_id(self):
            return str(uuid4())

    with store:
        getattr(Case(name), name)()


def test_positions_have_no_gaps_and_are_by_network(ledger):
    ledger.record([ev("wacc", 2015 + n, "5%", network="AB"[n % 2]) for n in range(5)])
    assert [[each["position"] for each in logged(ledger, name)] for name in "AB"] == [
        [1, 2, 3],
        [1, 2],
    ]


def test_the_read_models_track_the_notification_log(ledger):
    ledger.record([ev("wacc", 2015, "5%", network=name) for name in "AB"])
    store = ledger.store
    assert store.index.max_tracking_id(store.name) == store.recorder.max_notification_id() == 2
    for behind in (1, 2):
        with pytest.raises(IntegrityError):
            store.index.insert_tracking(Tracking(store.name, behind))
    assert store.index.lag(store.name) == 0


@pytest.mark.parametrize(
    "use",
    [
        lambda store: store.save(store.mapper.to_domain_event(next(store.stored("Test", 0, 1)))),
        lambda store: store.take_snapshot("Test"),
        lambda store: store.repository,
        lambda store: store.mapper.to_stored_event(object()),
    ],
)
def test_what_the_store_inherits_for_aggregates_is_refused_with_the_way_to_go(ledger, use):
    ledger.record([ev("wacc", 2015, "5%")])
    with pytest.raises(Refused, match=r"Ledger\.(record|view)"):
        use(ledger.store)


def test_the_inherited_notification_log_gives_every_networks_events_in_order(ledger):
    ledger.record([ev("wacc", 2015, "5%", network=name) for name in "AB"])
    told = ledger.store.notification_log.select(start=1, limit=10)
    assert [(each.id, each.originator_id) for each in told] == [(1, "A"), (2, "B")]


def test_an_older_record_goes_through_each_upcaster_and_its_hash_still_verifies(
    ledger, db, monkeypatch
):
    ledger.record([ev("wacc", 2015, "5%")])

    class Later(WaccSet):
        schema_version = 3
        upcasters: ClassVar = {
            1: lambda record: record | {"tax": "post"},
            2: lambda record: record | {"basis": f"{record['tax']}-tax"},
        }
        basis: Name

    monkeypatch.setitem(EVENT_TYPES, "wacc", Later)
    with Ledger(db) as later:
        assert later.snapshot().event(1).basis == "post-tax"
    assert regledger("verify", "--db", db).status == 0


def test_money_comes_back_to_the_cent(ledger, db):
    ledger.record(
        [revenue(2015, "$68,212,208.01"), ev("wacc", 2015, "6.10%", note="'; DROP TABLE x; 😀")]
    )
    with Ledger(db) as again:
        assert str(figure(again.view(), "duos.revenue", 2015)) == "68212208.01"
        assert (logged(again)[1]["value"], logged(again)[1]["note"]) == (
            "6.10",
            "'; DROP TABLE x; 😀",
        )


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE regledger_events SET state = 'x'",
        "DELETE FROM regledger_events",
        {
            True: "INSERT OR REPLACE INTO regledger_events VALUES (9, 'Test', 1, 'x', 'x')",
            False: "TRUNCATE regledger_events",
        },
    ],
)
def test_the_database_itself_refuses_changes(ledger, statement):
    ledger.record([ev("wacc", 2015, "5%")])
    database = ledger.store.database
    with pytest.raises(Unavailable) as refusal, database.writing() as connection:
        connection.exec_driver_sql(
            statement if isinstance(statement, str) else statement[database.is_sqlite]
        )
    assert "append-only" in str(refusal.value.__cause__)
    assert logged(ledger)[0]["value"] == "5"


def test_a_failure_while_writing_leaves_nothing(ledger, monkeypatch):
    ledger.record([ev("wacc", 2015, "5%")])
    with monkeypatch.context() as patch:
        patch.setattr(ledger.store.index, "follow", None)
        with pytest.raises(TypeError):
            ledger.record([ev("wacc", 2016, "5%")])
    assert len(logged(ledger)) == 1
    assert audit.verify_ledger(ledger).status == 0


def test_order_survives_one_clock_tick_and_a_step_back(ledger, monkeypatch):
    noon = datetime(2020, 1, 1, 12, tzinfo=MARKET_TIME)
    for moment, value in ((noon, "5%"), (noon, "6%"), (noon - timedelta(hours=1), "7%")):
        monkeypatch.setattr(clock, "now", lambda moment=moment: moment)
        ledger.record([ev("wacc", 2015, value)])
    assert {each["recorded_at"] for each in logged(ledger)} == {noon.isoformat()}
    assert str(figure(ledger.view(), "wacc", 2015)) == "0.07"


def test_renaming_a_class_breaks_no_stored_ledger(ledger, db, monkeypatch):
    ledger.record([ev("wacc", 2015, "5%")])
    stored = next(ledger.store.stored("Test", 0, None))
    assert "WaccSet" not in stored.topic + stored.state.decode()
    renamed = type("CostOfCapitalApproved", (WaccSet,), {"__module__": "somewhere.new"})
    monkeypatch.setitem(EVENT_TYPES, "wacc", renamed)
    with Ledger(db) as later:
        assert type(later.snapshot().event(1)) is renamed
    assert regledger("verify", "--db", db).status == 0


def test_no_environment_variable_moves_the_store(db, monkeypatch):
    monkeypatch.setenv("PERSISTENCE_MODULE", "nowhere")
    monkeypatch.setenv("REGLEDGER_CIPHER_KEY", "nonsense")
    with Ledger(db) as ledger:
        assert ledger.record([ev("wacc", 2015, "5%")]).json()["recorded"] == 1


@pytest.mark.parametrize(
    "loss", ["DROP TABLE regledger_placements", "DELETE FROM regledger_tracking"]
)
def test_read_models_can_be_dropped_and_rebuilt(ledger, db, loss):
    ledger.record([ev("wacc", 2015, "5%")])
    asked = ("explain", "wacc", "2015-16", "--db", db)
    before = regledger(*asked)
    with ledger.store.database.writing() as connection:
        connection.exec_driver_sql(loss)
    assert "regledger rebuild" in regledger(*asked).err
    # A table that cannot be read is a refusal, and one that is wrong is a finding.
    assert regledger("verify", "--db", db).status == (2 if "DROP" in loss else 1)
    assert regledger("rebuild", "--db", db).status == 0
    assert regledger(*asked) == before


WRITERS, WRITES = 8, 12


def write(db, writer):
    with Ledger(db) as ledger:
        for number in range(WRITES):
            own = [ev("incentive", 2015, "$1", name=f"{writer} {number} {part}") for part in "ab"]
            ledger.record([*own, ev("wacc", 2000 + number, "5%")])


@pytest.mark.slow
def test_eight_writers_and_a_feed_reader(ledger, db):
    """They also race to create the ledger, and to record the same WACCs."""
    seen = []
    with ProcessPoolExecutor(WRITERS, multiprocessing.get_context("spawn")) as pool:
        writers = [pool.submit(write, db, writer) for writer in range(WRITERS)]
        while True:
            finished = all(each.done() for each in writers)
            page = []
            if ledger.store.database.exists() and ledger.names():
                page = feed(ledger.snapshot(), len(seen), 7, None).json()["events"]
            seen += page
            if finished and not page:
                break
        assert [each.result() for each in writers] == [None] * WRITERS
    assert [each["position"] for each in seen] == list(range(1, WRITERS * WRITES * 2 + WRITES + 1))
    for writer in range(WRITERS):
        names = [each["name"] for each in seen if each.get("name", "").startswith(f"{writer} ")]
        assert names == [f"{writer} {number} {part}" for number in range(WRITES) for part in "ab"]
    assert audit.verify_ledger(ledger).status == 0


def test_revoking_a_token_ends_it_and_no_other(ledger):
    ledger.record([ev("wacc", 2015, "5%")])
    tokens = Tokens(ledger.store.database)
    kept, ended = (tokens.create(name, "reports") for name in ("Kept", "Ended"))
    tokens.revoke("Ended")
    assert (tokens.live(digest(kept)).name, tokens.live(digest(ended))) == ("Kept", None)
    with pytest.raises(Refused, match="Kept"):
        tokens.revoke("Ended")


def test_the_stamp_changes_with_each_event_and_token_and_not_otherwise(ledger):
    ledger.record([ev("wacc", 2015, "5%")])
    database = ledger.store.database
    stamps = [database.stamp(), database.stamp()]
    ledger.record([ev("wacc", 2016, "5%")])
    stamps.append(database.stamp())
    Tokens(database).create("New", "reports")
    assert stamps[0] == stamps[1]
    assert len({*stamps, database.stamp(), None}) == 4


def test_a_read_model_that_misplaces_an_event_gives_no_figure(ledger, db):
    ledger.record([ev("wacc", 2015, "5%"), ev("wacc", 2016, "6%")])
    with ledger.store.database.writing() as connection:
        connection.exec_driver_sql("UPDATE regledger_placements SET year = 2015")
    for year in ("2015-16", "2016-17"):
        assert "regledger rebuild" in regledger("explain", "wacc", year, "--db", db).err
