"""What is promised for good is listed in surface.txt. It may grow, and must never shrink."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import typer
from pydantic import BaseModel

from kronedesk.cli import main
from kronedesk.home import Home
from kronedesk.service.app import create_app
from kronedesk.settings import Settings
from tests.conftest import ROOT

LIBRARIES = ("refrates", "curves", "settlement")
# The libraries make these, and users only ask them.
RESULTS = {
    "Curve": "date pillars discount zero_rate forward_rate extrapolated table",
    "Market": "date repricing",
}


def library_entries():
    for library in map(import_module, LIBRARIES):
        for name in library.__all__:
            found = getattr(library, name)
            if name in RESULTS:
                words = [word for word in RESULTS[name].split() if hasattr(found, word)]
            elif isinstance(found, type) and issubclass(found, Exception):
                words = []
            elif isinstance(found, type) and issubclass(found, BaseModel):
                words = found.model_fields
            else:
                words = inspect.signature(found).parameters
            yield f"{library.__name__}.{name}", words


def command_entries():
    for words, command in main.commands(typer.main.get_command(main.app)).items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        yield " ".join(["kronedesk", *words]), flags


def route_entries(folder):
    for path, methods in create_app(Home(folder), tokens_required=False).openapi()["paths"].items():
        for method, route in methods.items():
            names = [each["name"] for each in route.get("parameters", ()) if each["in"] == "query"]
            yield f"{method.upper()} {path}", names


def setting_entries(model=Settings, table="settings"):
    yield table, model.model_fields
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from setting_entries(field.annotation, f"{table}.{name}")


def surface(folder):
    entries = [*library_entries(), *command_entries(), *route_entries(folder), *setting_entries()]
    return {name: list(words) for name, words in entries}


def test_the_surface_is_the_one_that_is_promised(tmp_path):
    lines = Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines()
    promised = {name: words.split() for name, _, words in (line.partition(":") for line in lines)}
    assert surface(tmp_path) == promised


def test_no_inner_package_promises_anything():
    inner = [path for name in (*LIBRARIES, "kronedesk") for path in (ROOT / name).glob("*/**/*.py")]
    assert len(inner) > 100
    assert not [path for path in inner if re.search("^__all__", path.read_text("utf-8"), re.M)]
