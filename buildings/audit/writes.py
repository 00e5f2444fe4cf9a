"""A net under the log: it reads each statement of a request, and so knows of writes that no entry tells of."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from django.db.models import Model

from buildings.audit.log import Actor
from buildings.audit.scope import audited_models, logged_fields

_WRITE = re.compile(r'\s*(INSERT|UPDATE|DELETE)(?: OR IGNORE)?(?: INTO| FROM)? "?(\w+)')


class Writes:
    """A wrapper for `connection.execute_wrapper`."""

    def __init__(self, actor: Actor) -> None:
        self._actor = actor
        self.tables: set[str] = set()
        self._audited: set[type[Model]] = set()

    def __call__(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        result = execute(sql, params, many, context)
        if isinstance(sql, str) and (found := _WRITE.match(sql)):
            verb, table = found.groups()
            if verb == "INSERT" or context["cursor"].rowcount:
                self.tables.add(table)
                model = _models_by_table().get(table)
                if model and not self._actor.is_muted and _is_news(model, verb, sql):
                    self._audited.add(model)
        return result

    def unlogged_kinds(self) -> list[str]:
        missed = [model for model in self._audited if model._meta.db_table not in self._actor.seen_tables]
        return sorted(audited_models()[model].kind for model in missed)


@cache
def _models_by_table() -> dict[str, type[Model]]:
    return {model._meta.db_table: model for model in audited_models()}


def _is_news(model: type[Model], verb: str, sql: str) -> bool:
    audited = audited_models()[model]
    if verb == "UPDATE":
        assignments = sql.partition(" WHERE ")[0]
        return any(f' "{field.column}" = ' in assignments for field in logged_fields(model))
    return not (audited.only or (verb == "DELETE" and audited.is_history))
