"""One caller's look at a network. Each address holds all that is needed to have the page again."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import Depends, Request, Response

from api.http.access import Reader, TheLedger
from api.http.parameters import Cut
from api.web.place import Place
from api.web.rendering import page, root_of
from ledger.errors import NotFound, Refused, nearest, quoted
from ledger.store import tokens
from ledger.years import end_of
from replay import Answer
from replay.questions import declared

NETWORK = "/networks/{network}"
YEAR = NETWORK + "/years/{year}"
_PARAMETERS = (
    *("as_at", "position", "recorded_by_date", "what_if", "outlook", "in", "from", "to", "figure"),
    *("search", "type", "year", "since", "before", "places", "hold"),
)


class Visit:
    def __init__(
        self,
        request: Request,
        ledger: TheLedger,
        caller: Reader,
        network: str,
        as_at: str = "",
        position: int | None = None,
        recorded_by_date: str | None = None,
        what_if: str = "",
        *,
        outlook: bool = False,
    ) -> None:
        if not ledger.store.database.exists():
            raise NotFound("Nothing is recorded here yet. Start from the first page.")
        if what_if:  # which could be used to probe a confidential value
            tokens.require(caller.role, declared.EXPLAIN.seen_by)
        # Ignoring a mistyped parameter would show today's figures as if they were another day's.
        for name in request.query_params.keys() - set(_PARAMETERS):
            raise Refused(
                f"This address has an unknown part, {quoted(name)}. {nearest(name, _PARAMETERS)}"
            )
        cut = Cut.model_construct(
            as_at=as_at or None, position=position, recorded_by_date=recorded_by_date
        )
        self.view = caller.view(ledger, network, cut, request.app.state.what_ifs.files(what_if))
        self.bearings = self.view.bearings(
            request.path_params.get("year") or request.query_params.get("in")
        )
        self._ledger, self.networks = ledger, ledger.names()
        self.place = Place(
            self.bearings.network,
            str(self.bearings.year),
            cut.as_at,
            self.bearings.position if recorded_by_date else position,
            linked=self.view.may(declared.EXPLAIN.seen_by),
            may_record=caller.may("recorder"),
            what_if=what_if,
            outlook=outlook,
            root=root_of(request),
        )

    def waiting(self) -> int:
        """How many of the network's submissions wait, for those who may see them."""
        listed = self.view.may("auditor") and self._ledger.submissions(self.place.network)
        return len(listed.data["submissions"]) if listed else 0

    def page(
        self,
        request: Request,
        template: str,
        answer: Answer[Mapping[str, object]] | None,
        tab: str,
        status: int = 200,
        **more: object,
    ) -> Response:
        as_at = self.bearings.as_at
        pinned = request.url.include_query_params(
            as_at=as_at.date() if as_at == end_of(as_at.date()) else as_at.isoformat(),
            position=self.bearings.position,
        )
        return page(
            request,
            template,
            status,
            visit=self,
            place=self.place,
            answer=answer,
            tab=tab,
            offered=self.bearings.reports,
            asked=declared,
            as_at_day=as_at.date(),
            pinned=f"?{pinned.query}"
            if request.method == "GET" and not self.place.what_if
            else None,
            **more,
        )


Here = Annotated[Visit, Depends()]
