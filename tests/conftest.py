import os
import re
import shutil

import pytest
from hypothesis import HealthCheck, settings

from replay import Ledger, examples
from tests.support import needs, new_database

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    if not (os.environ.get("CI") or config.option.markexpr):
        slow = [each for each in items if each.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [each for each in items if not each.get_closest_marker("slow")]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [each for each in os.environ if re.match("REGLEDGER_(?!TEST)", each)]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("REGLEDGER_DEBUG", "1")


@pytest.fixture
def postgresql():
    """The URL of a new, empty database."""
    given = os.environ.get("REGLEDGER_TEST_POSTGRESQL")
    with new_database(
        needs(given, "REGLEDGER_TEST_POSTGRESQL, a role that may create databases")
    ) as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """A place for a ledger, on each store in turn."""
    if request.param == "sqlite":
        return str(tmp_path / "contract.db")
    return request.getfixturevalue("postgresql")


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "regledger.db") as opened:
        yield opened


@pytest.fixture(scope="session")
def demo_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    with Ledger(path) as opened:
        examples.load_demo(opened)
    return path


@pytest.fixture
def demo(demo_file, tmp_path):
    """A copy of the examples, at the default ledger path."""
    with Ledger(shutil.copy(demo_file, tmp_path / "regledger.db")) as opened:
        yield opened
