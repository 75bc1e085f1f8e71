import pytest
from fastapi.testclient import TestClient

from api.server import create
from ledger.store.tokens import ROLES, Tokens


@pytest.fixture
def client(demo):
    with TestClient(create("regledger.db"), "http://localhost", follow_redirects=False) as opened:
        yield opened


@pytest.fixture
def tokens(demo):
    return {role: Tokens(demo.store.database).create(f"The {role}", role) for role in ROLES}


@pytest.fixture
def headers(tokens):
    return {role: {"Authorization": f"Bearer {token}"} for role, token in tokens.items()}
