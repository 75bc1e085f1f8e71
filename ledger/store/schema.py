"""The tables, and the triggers with which the database refuses changes."""

from sqlalchemy import (
    BigInteger,
    Column,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

FORMAT = 3
# The format that brought in each type. An older program would pass it over in silence, so a ledger
# of an older format never holds one.
FORMAT_OF_TYPE = {
    **dict.fromkeys(("formula", "input", "real_wacc", "approved_tar", "stpis_outcome"), 2),
    **dict.fromkeys(("unpaid_charges", "prior_charge", "trial_revenue"), 2),
    **dict.fromkeys(("confirmation", "review_policy", "attachment"), 3),
}
# What takes the tables to each format from the one before, besides NEW_TABLES.
MIGRATIONS = {
    2: ("ALTER TABLE regledger_tokens ADD COLUMN last_day TEXT",),
    3: ("ALTER TABLE regledger_tokens ADD COLUMN networks TEXT",),
}

metadata = MetaData()
# On SQLite only INTEGER makes a primary key the row id.
_Id = BigInteger().with_variant(Integer, "sqlite")

meta = Table(
    "regledger_meta",
    metadata,
    Column("key", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

events = Table(
    "regledger_events",
    metadata,
    Column("id", _Id, primary_key=True, autoincrement=False),
    Column("network", Text, nullable=False),
    Column("position", BigInteger, nullable=False),
    Column("topic", Text, nullable=False),
    Column("state", Text, nullable=False),
    UniqueConstraint("network", "position"),
)

tokens = Table(
    "regledger_tokens",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("revoked_at", Text),
    Column("last_day", Text),
    Column("networks", Text),  # a JSON list, or null for all
)

receipts = Table(
    "regledger_receipts",
    metadata,
    Column("recorder", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("request", Text, nullable=False),
    Column("reply", Text, nullable=False),
)

# What each loaded version of a workbook said. No figure is worked from it.
versions = Table(
    "regledger_versions",
    metadata,
    Column("network", Text, primary_key=True),
    Column("digest", Text, primary_key=True),
    Column("known_at", Text, nullable=False),
    Column("content", Text, nullable=False),
)

documents = Table(
    "regledger_documents",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

# The events of each submission. They stand outside the networks' streams, so no rule sees them.
submissions = Table(
    "regledger_submissions",
    metadata,
    Column("id", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("topic", Text, nullable=False),
    Column("state", Text, nullable=False),
)

# A session is a signed cookie, so the server must remember which have been signed out.
ended_sessions = Table("regledger_ended_sessions", metadata, Column("id", Text, primary_key=True))

NEW_TABLES = {3: (versions, documents, submissions, ended_sessions)}

# The read models. They hold nothing that the events do not, and can be emptied and rebuilt.

placements = Table(
    "regledger_placements",
    metadata,
    Column("network", Text, primary_key=True),
    Column("type", Text, primary_key=True),
    Column("year", Integer, primary_key=True),
    Column("position", BigInteger, primary_key=True),
    sqlite_with_rowid=False,
)

shelves = Table(
    "regledger_shelves",
    metadata,
    Column("network", Text, primary_key=True),
    Column("type", Text, primary_key=True),
    Column("year", Integer, primary_key=True),
    Column("position", BigInteger, nullable=False),
)

spellings = Table(
    "regledger_spellings",
    metadata,
    Column("network", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("spelling", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
)

tracking = Table(
    "regledger_tracking",
    metadata,
    Column("application", Text, primary_key=True),
    Column("notification_id", BigInteger, nullable=False),
)

READ_MODELS = (placements, shelves, spellings, tracking)

GUARDS = {
    "sqlite": (
        """CREATE TRIGGER regledger_no_update BEFORE UPDATE ON regledger_events
           BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END""",
        """CREATE TRIGGER regledger_no_delete BEFORE DELETE ON regledger_events
           BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END""",
        # INSERT OR REPLACE deletes a row without firing the delete trigger.
        """CREATE TRIGGER regledger_no_replace BEFORE INSERT ON regledger_events
           WHEN EXISTS (SELECT 1 FROM regledger_events WHERE id = NEW.id)
             OR EXISTS (SELECT 1 FROM regledger_events
                        WHERE network = NEW.network AND position = NEW.position)
           BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END""",
    ),
    "postgresql": (
        """CREATE OR REPLACE FUNCTION regledger_refuse() RETURNS trigger LANGUAGE plpgsql AS
           $$ BEGIN RAISE EXCEPTION 'the ledger is append-only'; END $$""",
        """CREATE TRIGGER regledger_no_change BEFORE UPDATE OR DELETE OR TRUNCATE
           ON regledger_events FOR EACH STATEMENT EXECUTE FUNCTION regledger_refuse()""",
    ),
}
