"""The least that each kind of PostgreSQL role needs."""

from itertools import product
from typing import Literal

import sqlalchemy as sa

from ledger.errors import NotFound, Refused, quoted
from ledger.store import schema
from ledger.store.database import Database

Access = Literal["read", "write"]

_ADDED = [table for tables in schema.NEW_TABLES.values() for table in tables]
_READ = {
    each.name: "SELECT"
    for each in (schema.meta, schema.events, schema.tokens, *_ADDED, *schema.READ_MODELS)
}
_GRANTS = {
    "read": _READ,
    "write": _READ
    | {
        each.name: "SELECT, INSERT"
        for each in (schema.events, schema.receipts, *_ADDED, *schema.READ_MODELS)
    }
    | {schema.tracking.name: "SELECT, INSERT, DELETE"},
}
_CHANGES = "INSERT", "UPDATE", "DELETE", "TRUNCATE"
_HAS_RIGHT = sa.text("SELECT has_table_privilege(CAST(:role AS name), :table, :right)")
_ROLE = sa.text(
    "SELECT pg_has_role(r.oid, c.relowner, 'USAGE') AS is_owner, "
    "pg_has_role(c.relowner, 'USAGE') AS may_grant, c.relnamespace::regnamespace::text AS home, "
    "quote_ident(r.rolname) AS spelt "
    "FROM pg_roles r, pg_class c WHERE r.rolname = :role AND c.oid = 'regledger_events'::regclass"
)


def grant(database: Database, role: str, access: Access) -> None:
    """It takes away whatever else the role was granted on the ledger's tables."""
    if database.is_sqlite:
        raise Refused("Grants are for PostgreSQL. For a file, use the folder's permissions.")
    database.require()
    with database.writing() as connection:
        found = connection.execute(_ROLE, {"role": role}).first()
        if found is None:
            raise NotFound(
                f"PostgreSQL has no role {quoted(role)}. Make it with CREATE ROLE first."
            )
        if not found.may_grant:
            raise Refused("Only the owner of the ledger's tables can grant. Connect as that role.")
        if found.is_owner:
            raise Refused(f"{role} has an owner's rights, which no grant limits. Use another role.")
        database.upgrade(connection, needed=schema.FORMAT)
        statements = [
            f"GRANT USAGE ON SCHEMA {found.home} TO",
            f"REVOKE ALL ON {', '.join(schema.metadata.tables)} FROM",
            *(f"GRANT {rights} ON {table} TO" for table, rights in _GRANTS[access].items()),
        ]
        for statement in statements:
            connection.exec_driver_sql(f"{statement} {found.spelt}".replace("%", "%%"))
        for table, right in product(schema.metadata.tables, _CHANGES):
            asked = {"role": role, "table": table, "right": right}
            is_granted = right in _GRANTS[access].get(table, "")
            if not is_granted and connection.execute(_HAS_RIGHT, asked).scalar():
                raise Refused(
                    f"{role} would still have {right} on {table}, through PUBLIC or a role that "
                    "it belongs to. Revoke it there, and grant again. Nothing was changed."
                )
