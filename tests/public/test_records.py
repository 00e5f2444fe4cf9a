"""The commands, settings and HTTP API keep all that public/ records, and have nothing that it lacks."""

import json
import re
from argparse import ArgumentParser

import pytest

from tests.public import promises
from tests.public.record import FOLDER, NAMES, entries_in, present_text, record


@pytest.mark.parametrize("name", NAMES)
def test_nothing_recorded_is_broken_and_nothing_new_is_unrecorded(name):
    old, new = (entries_in(name, text) for text in ((FOLDER / name).read_text(), present_text(name)))

    if faults := promises.broken(old, new):
        pytest.fail(
            "\n".join(["Outside scripts may rely on these, so put them back:", *faults]), pytrace=False
        )
    if news := sorted(" ".join(entry) for entry in old ^ new):
        pytest.fail("\n".join([f"public/{name} is behind. Run .ci/record to record:", *news]), pytrace=False)


@pytest.mark.parametrize("name", ["commands.txt", "settings.txt"])
def test_the_manual_names_each(name):
    named = set(re.findall(r"`(\w+)", (promises.ROOT / "docs/running.md").read_text()))

    assert {entry[0] for entry in entries_in(name, (FOLDER / name).read_text())} <= named


def command(**options):
    parser = ArgumentParser(add_help=False)
    actions = [parser.add_argument(f"--{name}", **traits) for name, traits in options.items()]
    return {("go",), *(("go", *entry) for entry in promises.arguments(actions))}


@pytest.mark.parametrize(
    ("options", "faults"),
    [
        ({"way": {"choices": "abc"}, "more": {}}, []),
        ({}, ["go --way is gone"]),
        ({"way": {"choices": "a"}}, ["go --way b is gone"]),
        ({"way": {"choices": "ab", "required": True}}, ["go --way is now (required)"]),
        ({"way": {"choices": "ab"}, "more": {"required": True}}, ["go --more is now (required)"]),
    ],
)
def test_what_breaks_a_command(options, faults):
    assert promises.broken(command(way={"choices": "ab"}), command(**options)) == faults


def document(sent, answered, parameters=(), method="post"):
    def content(schema):
        return {"content": {"json": {"schema": schema}}}

    operation = {
        "parameters": [{"in": "query", "schema": {}, **each} for each in parameters],
        "requestBody": content(sent),
        "responses": {"200": content({"items": {"$ref": "#/components/schemas/Row"}})},
    }
    return {"paths": {"/x/": {method: operation}}, "components": {"schemas": {"Row": answered}}}


def having(*required, **properties):
    return {"properties": properties, "required": required}


NUMBER = {"type": "number"}
BEFORE = {"sent": having("a", a=NUMBER), "answered": having("kw", kw=NUMBER), "parameters": [{"name": "to"}]}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"sent": having(a=NUMBER, b=having("c", c=NUMBER))}, None),
        ({"answered": having("kw", "w", kw=NUMBER, w={"nullable": True})}, None),
        ({"method": "put"}, "POST /x/ is gone"),
        ({"parameters": []}, "query:to is gone"),
        ({"parameters": [{"name": "to", "required": True}]}, "query:to is now (required)"),
        ({"sent": having()}, "request json a is gone"),
        ({"sent": having("a", "b", a=NUMBER, b=NUMBER)}, "request json b is now (required)"),
        ({"answered": having()}, "200 json [] kw is gone"),
        ({"answered": having(kw=NUMBER)}, "kw (always) is gone"),
        ({"answered": having("kw", kw={"type": "string"})}, "kw (number) is gone"),
        ({"answered": having("kw", kw=NUMBER | {"nullable": True})}, "kw is now (may-be-null)"),
    ],
)
def test_what_breaks_a_route(change, fault):
    faults = promises.broken(*(promises.api(document(**parts)) for parts in (BEFORE, BEFORE | change)))

    assert [each.endswith(fault) for each in faults] == ([True] if fault else [])


def test_recording_drops_nothing_unless_forced(tmp_path):
    first = {"openapi.json": json.dumps(document(**BEFORE)), "settings.txt": "A\nB\n"}
    second = {"openapi.json": first["openapi.json"] + "\n", "settings.txt": "B\nC\n"}

    def written():
        return {path.name: path.read_text() for path in tmp_path.iterdir()}

    assert record(tmp_path, first, force=False) == []
    assert (record(tmp_path, second, force=False), written()) == (["settings.txt: A is gone"], first)
    assert (record(tmp_path, second, force=True), written()) == ([], second)
