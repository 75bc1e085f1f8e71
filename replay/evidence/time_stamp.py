"""An outside clock: RFC 3161 time-stamps, from an authority that the user names."""

import hashlib
import http.client
import urllib.request
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from asn1crypto import cms
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from rfc3161_client import (
    TimestampRequestBuilder,
    TimeStampResponse,
    VerificationError,
    VerifierBuilder,
    decode_timestamp_response,
)

from ledger import clock, limits
from ledger.errors import Refused
from ledger.years import MARKET_TIME

_SECONDS = 20
_GRANTED = 0


class Stamped(NamedTuple):
    time: datetime
    authority: str


def roots_in(path: Path) -> list[x509.Certificate]:
    try:
        with path.open("rb") as file:
            return x509.load_pem_x509_certificates(file.read(limits.MEGABYTE))
    except OSError as error:
        raise Refused(f"{path} cannot be read ({error.strerror}). Check the path.") from error
    except ValueError:
        raise Refused(f"{path} holds no PEM certificate. Ask the authority for its root.") from None


def _certificates(reply: TimeStampResponse) -> list[x509.Certificate]:
    return list(map(x509.load_der_x509_certificate, reply.signed_data.certificates))


def _signer(reply: TimeStampResponse) -> x509.Certificate:
    for info in reply.signed_data.signer_infos:
        for each in _certificates(reply):
            if (each.issuer, each.serial_number) == (info.issuer, info.serial_number):
                return each
    raise ValueError("it does not hold its signer's certificate")


def checked(reply: bytes, message: bytes, roots: Sequence[x509.Certificate]) -> Stamped:
    """It needs no network. Raises ValueError, with the cause."""
    try:
        decoded = decode_timestamp_response(reply)
        VerifierBuilder(roots=list(roots)).build().verify_message(decoded, message)
    except VerificationError as error:
        is_of_the_chain = "verifying certificates" in str(error)
        why = "it is not signed under that root" if is_of_the_chain else str(error).lower()
        raise ValueError(why) from None
    time = decoded.tst_info.gen_time.astimezone(MARKET_TIME)
    return Stamped(time, _signer(decoded).subject.rfc4514_string())


def _require_its_own_signature(reply: TimeStampResponse) -> None:
    """rfc3161-client checks a signature only under a root, which a nightly job may not hold."""
    signed = cms.ContentInfo.load(reply.time_stamp_token())["content"]
    info, key = signed["signer_infos"][0], _signer(reply).public_key()
    algorithm = info["digest_algorithm"]["algorithm"].native
    content = signed["encap_content_info"]["content"].contents
    told = {each["type"].native: each["values"] for each in info["signed_attrs"]}
    if told["message_digest"][0].native != hashlib.new(algorithm, content).digest():
        raise ValueError("it was altered")
    digest = getattr(hashes, algorithm.upper())()
    signature, covered = info["signature"].native, info["signed_attrs"].untag().dump()
    try:
        if isinstance(key, ec.EllipticCurvePublicKey):
            key.verify(signature, covered, ec.ECDSA(digest))
        elif isinstance(key, rsa.RSAPublicKey):
            key.verify(signature, covered, padding.PKCS1v15(), digest)
        else:
            raise InvalidSignature
    except InvalidSignature:
        raise ValueError("its signature cannot be confirmed without --tsa-cert") from None


def _posted(url: str, query: bytes) -> bytes:
    if not url.startswith(("http://", "https://")):
        raise Refused("A time-stamp authority's address starts with http:// or https://.")
    kind = {"Content-Type": "application/timestamp-query"}
    try:
        request = urllib.request.Request(url, query, kind)  # noqa: S310
        with urllib.request.urlopen(request, timeout=_SECONDS) as reply:  # noqa: S310
            return bytes(reply.read(limits.MEGABYTE))
    except (OSError, ValueError, http.client.HTTPException) as error:
        why = getattr(error, "reason", error)
        raise Refused(
            f"The time-stamp authority did not answer ({why}). Nothing was written. Check --tsa."
        ) from None


def fetch(url: str, message: bytes, roots: Sequence[x509.Certificate]) -> bytes:
    """The authority sees only a digest. With no roots, it is held to its own certificate."""
    query = TimestampRequestBuilder().data(message).build()
    reply = _posted(url, query.as_bytes())
    try:
        decoded = decode_timestamp_response(reply)
        if decoded.status != _GRANTED:
            raise ValueError("it did not grant the request")
        if decoded.tst_info.nonce != query.nonce:
            raise ValueError("it answers another request")
        if decoded.tst_info.message_imprint.message != query.message_imprint.message:
            raise ValueError("it is about something else")
        if roots:
            checked(reply, message, roots)
        else:
            _require_its_own_signature(decoded)
        if abs((time := decoded.tst_info.gen_time) - clock.now()) > clock.LEEWAY:
            raise ValueError(f"its time is {time:%Y-%m-%d %H:%M} UTC, so one clock is wrong")
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise Refused(
            f"The time-stamp authority's answer is no good ({error}). Nothing was written. Check "
            "--tsa, and the authority's root."
        ) from None
    return reply
