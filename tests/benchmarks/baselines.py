"""The simplest ways to do the same work, to measure against."""

import csv
import sqlite3
import warnings
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

import openpyxl
from fastapi import FastAPI, Response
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
