"""The simplest ways to do the same work, to measure against."""

import csv
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

from pydantic import BaseModel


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
