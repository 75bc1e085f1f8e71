"""The simplest ways to do the same work, to measure against."""

import csv
import json
import sqlite3
import warnings
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

import openpyxl
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from fastapi import FastAPI, Response
from pydantic import BaseModel


def bare_replay(db):
    with closing(sqlite3.connect(db)) as connection:
        rows = connection.execute("SELECT state FROM regledger_events ORDER BY position")
        return sum(1 for (state,) in rows if json.loads(state))


class Record(BaseModel):
    type: str
    network: str
    year: str
    account: str
    tariff_class: str
    tariff: str
    component: str
    value: Decimal
    unit: str
    status: str
    known_at: date
    source: str


def bare_import(file, db):
    with file.open(newline="") as source, closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("CREATE TABLE events (id INTEGER PRIMARY KEY, state TEXT)")
        records = ((Record(**row).model_dump_json(),) for row in csv.DictReader(source))
        connection.executemany("INSERT INTO events (state) VALUES (?)", records)


def bare_csv(file):
    with file.open(newline="") as source:
        return sum(1 for _ in csv.reader(source))


class Network(Aggregate):
    @event("Recorded")
    def record(self, record):
        self.last = record


def default_repository(ledger_db, db):
    """The same events in eventsourcing-sqlalchemy. Returns a function that replays them."""
    env = {"PERSISTENCE_MODULE": "eventsourcing_sqlalchemy", "SQLALCHEMY_URL": f"sqlite:///{db}"}
    application, network = Application(env), Network()
    with closing(sqlite3.connect(ledger_db)) as connection:
        for (state,) in connection.execute("SELECT state FROM regledger_events"):
            network.record(json.loads(state))
            if network.version % 10_000 == 0:
                application.save(network)
    application.save(network)
    return lambda: application.repository.get(network.id)


def bare_server():
    app, content = FastAPI(), Path("answer.json").read_bytes()

    @app.get("/v1/networks/{network}/years/{year}")
    async def answer(network: str, year: str):
        return Response(content, media_type="application/json")

    return app


def bare_workbook(path):
    """Read-only mode loads nothing until its rows are read."""
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
        return sum(1 for sheet in book for _ in sheet.values)
