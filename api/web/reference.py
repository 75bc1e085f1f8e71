"""The API's own docs page, from its OpenAPI description."""

from fastapi import APIRouter, Depends, Request, Response

from api.http.access import is_open
from api.web.rendering import page

router = APIRouter()


@router.get("/docs", dependencies=[Depends(is_open)])
def docs(request: Request) -> Response:
    return page(request, "docs.html", api=request.app.openapi())
