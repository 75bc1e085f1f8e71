"""The public surface, a line for each thing. Run it to add new lines to surface.txt."""

import inspect
from pathlib import Path
from typing import get_type_hints

import typer
from typing_extensions import is_typeddict

import replay
from api.cli.app import build
from api.server import create
from ledger.reading.columns import IMPORTABLE, columns
from replay import shapes

FROZEN = Path(__file__).with_name("surface.txt")
PYTHON = {
    replay.Ledger: "__init__ close networks view import_files record seal lodge document "
    "submissions submission approve send_back",
    replay.View: "show check report explain rules history diff reconcile log workbook classify "
    "years figure known solve years_workbook worksheet statement inputs",
    replay.Answer: "json csv",
}


def methods():
    for owner, names in PYTHON.items():
        for name in names.split():
            yield f"{owner.__name__}.{name}", getattr(owner, name)


def commands(group=None, prefix=""):
    for name, command in (group or typer.main.get_command(build())).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def routes():
    for path, operations in create("never-opened.db").openapi()["paths"].items():
        yield from ((f"{method.upper()} {path}", each) for method, each in operations.items())


def _python():
    yield from (f"python {name}" for name in replay.__all__)
    for name, method in methods():
        parameters = list(inspect.signature(method).parameters.values())[1:]
        # Exactly these are needed, so a newly required one breaks the line as well.
        yield f"python {name} needs {[p.name for p in parameters if p.default is p.empty]}"
        for place, each in enumerate(parameters):
            yield f"python {name} takes {each.name}" + f" at {place}" * (
                each.kind != each.KEYWORD_ONLY
            )


def _commands():
    for name, command in commands():
        yield f"command {name} needs {sum(each.required for each in command.params)}"
        yield from (
            f"command {name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-"
        )


def _routes():
    for name, operation in routes():
        parameters = operation.get("parameters", ())
        yield f"route {name} needs {sorted(p['name'] for p in parameters if p['required'])}"
        yield from (
            f"route {name} takes {each['name']}" for each in parameters if not each["required"]
        )


def _json():
    for name, shape in vars(shapes).items():
        if is_typeddict(shape) and name[0] != "_":
            yield from (f"json {name}.{key}" for key in get_type_hints(shape))


def _events():
    for kind, model in IMPORTABLE.items():
        found = columns(model)
        yield f"event {kind} needs {sorted(name for name, each in found.items() if each.required)}"
        for name, column in found.items():
            if not column.required:
                yield f"event {kind} takes {name}, default {column.default}"
            yield from (f"event {kind} {name} may be {choice}" for choice in column.choices)


def current():
    return {line for part in (_python, _commands, _routes, _json, _events) for line in part()}


def frozen():
    return set(FROZEN.read_text("utf-8").splitlines())


if __name__ == "__main__":
    FROZEN.write_text("\n".join(sorted(frozen() | current())) + "\n", "utf-8")
