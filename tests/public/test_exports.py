"""`forecasting` keeps all that public/exports.txt records, and exports nothing else."""

import inspect
import pkgutil
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import forecasting
from tests.forecasting.synthetic import ZONE, at, office

ROOT = Path(__file__).parents[2]
RECORDED = {
    name: each for name, each in runpy.run_path(ROOT / "public/exports.txt").items() if name[0] != "_"
}


def recorded(kind):
    return [name for name, each in RECORDED.items() if kind(each)]


def test_the_exports_are_those_recorded():
    assert sorted(forecasting.__all__) == dir(forecasting) == sorted(RECORDED)


@pytest.mark.parametrize("name", recorded(inspect.isfunction))
def test_a_function_keeps_its_arguments_and_their_defaults(name):
    def arguments(function):
        return [
            (each.name, each.kind, each.default) for each in inspect.signature(function).parameters.values()
        ]

    assert arguments(getattr(forecasting, name)) == arguments(RECORDED[name])


@pytest.mark.parametrize("name", recorded(inspect.isfunction))
def test_a_function_keeps_its_columns(name):
    load = office(21)
    options = {"events": [(at(17, 14), at(17, 16))], "method": "pjm"} if name == "baseline" else {}

    table = getattr(forecasting, name)(pd.Series(load.values, load.index), timezone=ZONE, **options)

    assert tuple(table) == inspect.signature(RECORDED[name]).return_annotation
    assert (table.index.name, str(table.index.tz)) == ("timestamp", ZONE)


@pytest.mark.parametrize("name", recorded(inspect.isclass))
def test_a_class_keeps_its_bases(name):
    assert getattr(forecasting, name).__bases__ == RECORDED[name].__bases__


@pytest.mark.parametrize("name", recorded(lambda each: isinstance(each, tuple)))
def test_a_list_keeps_its_names(name):
    assert getattr(forecasting, name) == RECORDED[name]


def test_no_submodule_would_take_the_place_of_an_export():
    assert not {module.name for module in pkgutil.iter_modules(forecasting.__path__)} & set(RECORDED)


def test_the_package_loads_nothing_until_asked_and_never_django():
    script = """
import sys, forecasting
print(*(name for name in sys.modules if name.startswith(("forecasting.", "numpy", "pandas"))), end="|")
from forecasting import *
print(*({"django", "buildings", "portal", "sklearn"} & set(sys.modules)), end="|")
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )

    assert done.stdout == "||"
