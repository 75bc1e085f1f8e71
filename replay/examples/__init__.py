"""The examples: real networks, the regulator's worked tables, and made-up networks."""

from pathlib import Path

from ledger.errors import Refused
from ledger.output import written
from replay.ledger import Ledger

FOLDER = Path(__file__).parent
JEMENA = "jemena.csv", "jemena-tariffs.csv", "jemena-published.csv"
ENERGEX = (
    *("energex.csv", "energex-tariffs.csv", "energex-assignment.csv"),
    *("energex-published.csv", "energex-confirmation.csv"),
)
# Each group is one import. The last comes later, so that its entries are backdated.
IMPORTS = (
    JEMENA,
    ENERGEX,
    ("ergon.csv",),
    ("aer-example-2015.csv", "aer-example-2020.csv"),
    ("made-up.csv", "made-up-tariffs.csv", "made-up-options.csv"),
    ("made-up-late.csv",),
)
PURPOSE = "demo"


def load_demo(ledger: Ledger) -> None:
    """Only into a ledger that the demo itself made. Loading again changes nothing."""
    database = ledger.store.database
    database.create(PURPOSE)
    if database.purpose() != PURPOSE:
        raise Refused(f"{database.name} is not the demo's ledger. Run the demo in another folder.")
    for names in IMPORTS:
        ledger.import_files([FOLDER / name for name in names], recorded_by="demo")


def copy_to(folder: Path) -> list[Path]:
    """Files that are already there are left as they are."""
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise Refused(f"{folder} cannot be made ({error.strerror}). Use another name.") from error
    fresh = [each for each in sorted(FOLDER.glob("*.csv")) if not (folder / each.name).exists()]
    for source in fresh:
        with written(folder / source.name) as file:
            file.write(source.read_bytes())
    return fresh
