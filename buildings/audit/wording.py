"""A row's values as the log's text. No secret gets past this."""

import json
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from django.db import models

from buildings.audit.log import Change
from buildings.audit.scope import logged_fields
from buildings.outbound.secrets import SecretField

HIDDEN = "[secret]"
State = Mapping[str, Any]


def state_of(row: models.Model) -> State:
    return {field.attname: getattr(row, field.attname) for field in logged_fields(type(row))}


def differences(row: models.Model, before: State, after: State) -> Iterator[Change]:
    """A row that is new has nothing before, and one that is gone has nothing after."""
    for field in logged_fields(type(row)):
        old, new = before.get(field.attname), after.get(field.attname)
        if old == new:
            continue
        if isinstance(old, dict) and isinstance(new, dict):
            for key in sorted(old.keys() | new.keys()):
                if old.get(key) != new.get(key):
                    yield f"{field.name}.{key}", _plain(old.get(key)), _plain(new.get(key))
        elif any(texts := (_text(row, field, old), _text(row, field, new))):
            yield field.name, *texts


def name_of(row: models.Model) -> str:
    """Two people may have the same full name."""
    return str(getattr(row, "username", row))


def site_of(row: models.Model) -> str:
    for step in ("resource", "schedule", "meter", "alert"):
        row = getattr(row, step, None) or row
    return str(getattr(getattr(row, "building", row), "site", ""))


def _text(row: models.Model, field: models.Field, value: Any) -> str:
    if field.name == "password":
        return HIDDEN if value and not value.startswith("!") else ""  # Django's mark for none.
    if isinstance(field, SecretField):
        return HIDDEN if value else ""
    if isinstance(field, models.ForeignKey) and value is not None:
        is_at_hand = field.is_cached(row) and getattr(row, field.attname) == value
        related: Any = field.related_model
        other = getattr(row, field.name) if is_at_hand else related._base_manager.filter(pk=value).first()
        return name_of(other) if other else f"#{value}"
    if field.name.endswith("url") and "?" in (value or ""):  # A key is often passed in the query.
        return f"{value.partition('?')[0]}?{HIDDEN}"
    return _plain(value)


def _plain(value: object) -> str:
    match value:
        case None | [] | "":
            return ""
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:.12g}"
        case datetime():
            return f"{value.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
        case dict() | list():
            return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
