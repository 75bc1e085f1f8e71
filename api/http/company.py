"""Company sign-in: OpenID Connect's code flow, with PKCE.

The provider's settings and keys are fetched at each sign-in, so a change of keys needs nothing.
"""

import base64
import http.client
import json
import secrets
import threading
import urllib.request
from typing import Any, NamedTuple, cast
from urllib.parse import quote_plus, urlencode

from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from api.settings import Provider, is_safe_to_call
from ledger.limits import MEGABYTE
from ledger.store.policy import signed_in_as

_SECONDS = 5
_LEEWAY_SECONDS = 60
_ALGORITHMS = ["RS256", "PS256", "ES256"]
# A provider that hangs may hold only these threads, so that tokens go on working.
_CALLS = threading.BoundedSemaphore(8)
_DOWN = "The company's sign-in service did not answer as it should. Try again, or use a token."
_TOO_MANY_GROUPS = (
    "You are in too many groups for the company's sign-in service to list them. Ask IT to send "
    "only the groups that are assigned to this application, or to use application roles."
)


class NotLetIn(Exception):
    """Why, in words for the person."""

    def __init__(self, why: str, status: int = 403, who: str | None = None) -> None:
        self.why, self.status, self.who = why, status, who


class Attempt(NamedTuple):
    """What the browser keeps between leaving for the provider and coming back."""

    state: str
    nonce: str
    verifier: str
    redirect_uri: str
    back: str


class Person(NamedTuple):
    name: str
    subject: str
    groups: list[str]  # only those that give a role


def _fetched(url: object, body: bytes | None = None, **headers: str) -> dict[str, Any]:
    if not (isinstance(url, str) and is_safe_to_call(url) and _CALLS.acquire(blocking=False)):
        raise NotLetIn(_DOWN, 503)
    try:
        request = urllib.request.Request(url, body)  # noqa: S310
        for name, value in headers.items():
            request.add_unredirected_header(name, value)
        with urllib.request.urlopen(request, timeout=_SECONDS) as reply:  # noqa: S310
            return dict(json.loads(reply.read(MEGABYTE)))
    except (OSError, ValueError, TypeError, http.client.HTTPException) as error:
        if body and getattr(error, "code", None) in (400, 401):
            why = "The company's sign-in service refused this sign-in. Try again. If it goes on, "
            raise NotLetIn(f"{why}ask IT to check the client's id and secret.") from None
        raise NotLetIn(_DOWN, 503) from None
    finally:
        _CALLS.release()


def _discovered(provider: Provider) -> dict[str, Any]:
    told = _fetched(f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration")
    if str(told.get("issuer")).rstrip("/") != provider.issuer.rstrip("/"):
        raise NotLetIn("The sign-in service names another issuer. Ask IT to check it.", 503)
    if not is_safe_to_call(str(told.get("authorization_endpoint"))):
        raise NotLetIn(_DOWN, 503)
    return told


def leave(provider: Provider, redirect_uri: str, back: str) -> tuple[str, Attempt]:
    """Where to send the browser."""
    state, nonce, verifier = (secrets.token_urlsafe(48) for _ in range(3))
    told = _discovered(provider)
    # Some providers send groups only under this scope, and others have no such scope.
    more = " groups" if "groups" in (told.get("scopes_supported") or ()) else ""
    address = prepare_grant_uri(
        told["authorization_endpoint"],
        provider.client_id,
        "code",
        redirect_uri,
        f"openid profile email{more}",
        state,
        nonce=nonce,
        code_challenge=create_s256_code_challenge(verifier),
        code_challenge_method="S256",
    )
    return address, Attempt(state, nonce, verifier, redirect_uri, back)


def _id_token(provider: Provider, told: dict[str, Any], attempt: Attempt, code: str) -> str:
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "redirect_uri": attempt.redirect_uri,
        "code_verifier": attempt.verifier,
    }
    pair, headers = (provider.client_id, provider.client_secret), {}
    if "client_secret_basic" in told.get(
        "token_endpoint_auth_methods_supported", ["client_secret_basic"]
    ):
        basic = base64.b64encode(":".join(map(quote_plus, pair)).encode()).decode()
        headers["Authorization"] = f"Basic {basic}"
    else:
        form |= dict(zip(("client_id", "client_secret"), pair, strict=True))
    return str(
        _fetched(told.get("token_endpoint"), urlencode(form).encode(), **headers).get("id_token")
    )


def _claims(provider: Provider, attempt: Attempt, code: str) -> dict[str, Any]:
    told = _discovered(provider)
    id_token, keys = _id_token(provider, told, attempt, code), _fetched(told.get("jwks_uri"))
    wanted = {
        "iss": {"essential": True, "value": told["issuer"]},
        "aud": {"essential": True, "value": provider.client_id},
        "sub": {"essential": True},
    }
    try:
        registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        token = jwt.decode(id_token, KeySet.import_key_set(cast(Any, keys)), registry=registry)
        ours = {"nonce": attempt.nonce, "client_id": provider.client_id}
        CodeIDToken(token.claims, token.header, wanted, ours).validate(leeway=_LEEWAY_SECONDS)
    except (JoseError, ValueError, LookupError, TypeError) as error:
        cause = type(error).__name__
        raise NotLetIn(
            f"The sign-in service's answer cannot be trusted ({cause}). Tell IT."
        ) from None
    return token.claims


def arrive(provider: Provider, attempt: Attempt, code: str) -> Person:
    claims = _claims(provider, attempt, code)
    subject = str(claims["sub"])
    shown = claims.get("preferred_username") or claims.get("email") or claims.get("name") or subject
    name = signed_in_as(str(shown), provider.issuer.rstrip("/"), subject)
    told = (claims.get(each) for each in ("groups", "roles"))
    held = [group for each in told for group in (each if isinstance(each, list) else [each])]
    if groups := [each.group for each in provider.grants if each.group in held]:
        return Person(name, subject, groups)
    if claims.get("hasgroups") or "groups" in (claims.get("_claim_names") or ()):
        raise NotLetIn(_TOO_MANY_GROUPS, who=name)
    raise NotLetIn(
        f"You signed in as {shown}, but are in no group that has a role in this ledger. Ask IT "
        "to add you to one.",
        who=name,
    )
