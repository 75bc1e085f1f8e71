"""The account methods. Each module here is one, and gives it as METHOD."""

from importlib import import_module
from pkgutil import iter_modules

from projections.rules.method import Method

_FOUND: list[Method] = [
    import_module(f"{__name__}.{each.name}").METHOD for each in iter_modules(__path__)
]
METHODS = {each.name: each for each in _FOUND}
