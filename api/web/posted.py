"""A form's fields. Its documents become one more field, so that a preview can carry them."""

import base64
import json
from urllib.parse import urlencode

from fastapi import HTTPException, Request, Response
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException as BaseHTTPException

from api.http.access import is_from_our_own_page
from api.http.guards import BODY_BYTES
from api.http.problems import Problem
from api.web.rendering import NONCE_COOKIE, page, redirect, require_csrf, root_of, sign_in_page
from ledger import limits

# A preview carries files back in base64, so that any worker can take the confirmation.
FILE_BYTES = 10 * limits.MEGABYTE
DOCUMENTS = "documents"
KEPT = "kept"  # a form that was sent after its session ended
MOST_FIELDS = 200_000


def too_large() -> HTTPException:
    megabytes = FILE_BYTES // limits.MEGABYTE
    return HTTPException(413, f"The files are over {megabytes} MB together. Use the command.")


async def fields_of(form: FormData) -> dict[str, str]:
    """Documents that are chosen now replace those that the page carried."""
    fields = {name: value for name, value in form.items() if isinstance(value, str)}
    fields.pop("attach", None)
    chosen = [e for e in form.getlist("attach") if isinstance(e, UploadFile) and e.filename]
    if sum(each.size or 0 for each in chosen) > FILE_BYTES:
        raise too_large()
    if chosen:
        contents = [base64.b64encode(await each.read()).decode() for each in chosen]
        told = [{"name": e.filename, "content": c} for e, c in zip(chosen, contents, strict=True)]
        fields[DOCUMENTS] = json.dumps(told)
    return fields


async def fields_in(request: Request) -> dict[str, str]:
    most = {"max_files": limits.DOCUMENTS + 3, "max_fields": MOST_FIELDS}
    async with request.form(max_part_size=BODY_BYTES, **most) as form:
        return await fields_of(form)


async def posted(request: Request) -> dict[str, str]:
    fields = await fields_in(request)
    require_csrf(request, fields.get("csrf"))
    return fields


async def problem_page(request: Request, problem: Problem) -> Response:
    if problem["status"] != 401:
        return page(request, "problem.html", problem["status"], problem=problem)
    wanted = f"{request.scope['raw_path'].decode('latin-1')}?{request.url.query}".rstrip("?")
    back = wanted.removeprefix(root_of(request))
    if request.method == "GET":
        return redirect(request, f"/sign-in?{urlencode({'back': back})}")
    # Another site's form comes with none of our cookies, and is not offered to be sent again.
    if not (is_from_our_own_page(request) and NONCE_COOKIE in request.cookies):
        return redirect(request, "/sign-in")
    try:
        typed = {name: text for name, text in (await fields_in(request)).items() if name != "csrf"}
    except BaseHTTPException:
        return redirect(request, "/sign-in")
    why = "Nothing was recorded, because you were no longer signed in. What you typed is kept."
    return sign_in_page(request, 401, back=back, refused=why, kept=json.dumps(typed))
