"""A form's fields. Its documents become one more field, so that a preview can carry them."""

import base64
import json

from fastapi import HTTPException, Request
from starlette.datastructures import FormData, UploadFile

from api.http.guards import BODY_BYTES
from api.web.rendering import require_csrf
from ledger import limits

# A preview carries files back in base64, so that any worker can take the confirmation.
FILE_BYTES = 10 * limits.MEGABYTE
DOCUMENTS = "documents"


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


async def posted(request: Request, most_fields: int) -> dict[str, str]:
    most = {"max_files": limits.DOCUMENTS + 1, "max_fields": most_fields}
    async with request.form(max_part_size=BODY_BYTES, **most) as form:
        require_csrf(request, form.get("csrf"))
        return await fields_of(form)
