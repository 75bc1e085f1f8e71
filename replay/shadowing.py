"""Our packages have plain names, which a user's own file can take."""

import sys
from importlib.util import find_spec
from pathlib import Path


def refuse() -> None:
    ours = Path(__file__).resolve().parent.parent
    for name in ("ledger", "projections"):
        loaded = getattr(sys.modules.get(name), "__file__", None)
        spec = None if name in sys.modules else find_spec(name)
        found = loaded or (spec and spec.origin)
        if found and Path(found).resolve().parent != ours / name:
            raise ImportError(f"{found} hides regledger's own package {name}. Rename that file.")
