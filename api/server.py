"""Wiring the API and the pages to one ledger."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from api import access_log
from api import settings as started
from api.http import evidence as evidence_routes
from api.http import problems, questions, writes
from api.http.door import Door
from api.http.guards import BODY_BYTES, Guards
from api.http.warm import WarmAnswers
from api.settings import Settings
from api.web import (
    evidence,
    forms,
    lodging,
    pages,
    periods,
    reference,
    reviewing,
    signing_in,
    starting,
    uploads,
    worksheet,
)
from api.web.posted import problem_page
from api.web.what_ifs import WhatIfs
from ledger.errors import Refused
from ledger.limits import MEGABYTE
from replay import Ledger
from replay.version import VERSION

DESCRIPTION = f"""Figures, checks and their history, for any year as at any date.

A number is an unrounded decimal string, in dollars or as a fraction, and unknown is null.
Add `format=csv` for Excel or Power BI. Send a token as `Authorization: Bearer TOKEN`,
or as the password of Basic.
Errors are problem details (RFC 9457).
A request body may be {BODY_BYTES // MEGABYTE} MB, and a page of events {questions.PAGE_LIMIT:,}."""

# `pages` comes last, since a report's name is whatever else follows a year.
PAGES = [
    each.router
    for each in (
        signing_in,
        reference,
        starting,
        uploads,
        forms,
        worksheet,
        lodging,
        evidence,
        reviewing,
        periods,
        pages,
    )
]


def create(location: str, settings: Settings | None = None) -> FastAPI:
    ledger, settings = Ledger(location), settings or Settings()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with ledger:
            with suppress(Refused):  # a request will say so
                app.state.door.is_shut()
            yield

    # FastAPI's own docs pages load from a CDN, so /docs is rendered here instead.
    app = FastAPI(
        title="regledger",
        version=VERSION,
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
    )
    app.state.ledger, app.state.settings = ledger, settings
    is_shut = settings.is_shut or settings.provider is not None
    app.state.door = Door(ledger.store.database, settings.scratch, is_shut=is_shut)
    app.state.what_ifs = WhatIfs(settings.scratch)
    for module in (questions, writes, evidence_routes):
        app.include_router(module.router, prefix="/v1", responses=problems.DECLARED)
    for router in PAGES:
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "web" / "static"))
    problems.handle(app, problem_page)
    app.add_middleware(WarmAnswers, database=ledger.store.database)
    app.add_middleware(Guards)
    return app


def from_environment() -> FastAPI:
    told = os.environ.get(started.VARIABLE, "{}")
    settings = Settings.model_validate_json(told)
    access_log.start(or_to_the_terminal=settings.is_shut)
    return create(os.environ["REGLEDGER_DB"], settings)
