"""What outside scripts may rely on, as entries that can be compared. An entry is a tuple of words."""

import argparse
import re
from pathlib import Path

from django.core.management import BaseCommand, get_commands, load_command_class

ROOT = Path(__file__).parents[2]
# An entry that ends in one of these asks something of the caller. So it may go, but may not come later.
REQUIRED, MAY_BE_NULL = DEMANDS = ("(required)", "(may-be-null)")
_VARIABLE = re.compile(r'"(FLEXDESK_[A-Z_]+|DATABASE_URL|CELERY_BROKER_URL|REQUESTS_CA_BUNDLE)"')


def broken(old, new):
    """Return in words what worked by the old entries, and would not by the new."""
    gone = {entry for entry in old - new if entry[-1] not in DEMANDS}
    faults = [f"{' '.join(entry)} is gone" for entry in gone if entry[:-1] not in gone]
    for *place, mark in new - old:
        if (mark == REQUIRED and tuple(place[:-1]) in old) or (mark == MAY_BE_NULL and tuple(place) in old):
            faults.append(f"{' '.join(place)} is now {mark}")
    return sorted(faults)


def settings():
    sources = [path for package in ("portal", "buildings") for path in (ROOT / package).rglob("*.py")]
    return {(name,) for path in sources for name in _VARIABLE.findall(path.read_text())}


def commands():
    from forecasting.baselines.methods import METHODS

    of_django = {action.dest for action in BaseCommand().create_parser("", "")._actions}
    entries = {("baseline", "--method", name) for name in METHODS}  # The command checks these itself.
    for name in (name for name, app in get_commands().items() if app == "portal"):
        parser = load_command_class("portal", name).create_parser("flexdesk", name)
        actions = [action for action in parser._actions if action.dest not in of_django]
        entries |= {(name,), *((name, *entry) for entry in arguments(actions))}
    return entries


def arguments(actions):
    positional = [action for action in actions if not action.option_strings]
    for action in actions:
        for word in action.option_strings or [f"argument-{positional.index(action) + 1}"]:
            traits = {
                REQUIRED: action.required,
                "(flag)": action.nargs == 0,
                "(value)": bool(action.option_strings) and action.nargs != 0,
                "(many)": action.nargs in ("+", "*") or isinstance(action, argparse._AppendAction),
            }
            yield (word,)
            yield from ((word, trait) for trait, holds in traits.items() if holds)
            yield from ((word, str(choice)) for choice in action.choices or ())


def api(document):
    """The entries of an OpenAPI document. They follow references, so a component's name promises nothing."""
    entries = set()
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            entries |= {(route,), *((route, *entry) for entry in _operation(operation, document))}
    return entries


def _operation(operation, document):
    for parameter in operation.get("parameters", ()):
        name = f"{parameter['in']}:{parameter['name']}"
        yield from _shape((name,), parameter["schema"], document, is_sent=True)
        if parameter.get("required"):
            yield name, REQUIRED
    body = operation.get("requestBody", {})
    yield ("request",)  # Also without a body, so that gaining one which is required shows.
    for media, content in body.get("content", {}).items():
        yield from _shape(("request", media), content["schema"], document, is_sent=True)
    if body.get("required"):
        yield "request", REQUIRED
    for status, response in operation["responses"].items():
        yield (status,)
        for media, content in response.get("content", {}).items():
            yield from _shape((status, media), content["schema"], document, is_sent=False)


def _shape(place, schema, document, *, is_sent):
    yield place
    if "$ref" in schema:
        component = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        yield from _shape(place, component, document, is_sent=is_sent)
    yield from ((*place, f"({schema[key]})") for key in ("type", "format") if key in schema)
    yield from ((*place, f"={choice}") for choice in schema.get("enum", ()))
    if schema.get("nullable"):
        yield *place, "(takes-null)" if is_sent else MAY_BE_NULL
    yield from ((*place, name, REQUIRED if is_sent else "(always)") for name in schema.get("required", ()))
    parts = [(place, part) for key in ("allOf", "anyOf", "oneOf") for part in schema.get(key, ())]
    parts += [((*place, name), part) for name, part in schema.get("properties", {}).items()]
    parts += [
        ((*place, mark), schema.get(key)) for key, mark in (("items", "[]"), ("additionalProperties", "*"))
    ]
    for inner, part in parts:
        if isinstance(part, dict):
            yield from _shape(inner, part, document, is_sent=is_sent)
