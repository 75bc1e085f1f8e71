"""The glossary, and the API's own docs page from its OpenAPI description."""

from fastapi import APIRouter, Depends, Request, Response

from api.http.access import is_open
from api.web.rendering import page
from replay.present.glossary import TERMS

router = APIRouter()


@router.get("/docs", dependencies=[Depends(is_open)])
def docs(request: Request) -> Response:
    return page(request, "docs.html", api=request.app.openapi())


@router.get("/glossary", dependencies=[Depends(is_open)])
def glossary(request: Request) -> Response:
    return page(request, "glossary.html", terms=TERMS)
