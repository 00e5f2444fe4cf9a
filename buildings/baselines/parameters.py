"""Methods with the parameters that staff have set, for comparisons and trials alone."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from buildings.baselines.models import MethodSettings
from buildings.baselines.working import parameters_of
from buildings.portfolio.models import User
from forecasting.baselines.matching import Rule
from forecasting.baselines.methods import METHODS
from forecasting.baselines.result import Method


def method_with(name: str, parameters: Any) -> Method:
    """Raise ValueError, naming a parameter that is wrong. A name that is no method's is a programme's rule."""
    usual: Any = METHODS.get(name)
    if usual is None or isinstance(usual, Rule):
        return Rule.from_json(parameters)
    method: Method = replace(usual, **parameters)
    return method


def current_methods() -> dict[str, Method]:
    changed = {row.method: row.parameters for row in MethodSettings.objects.all()}
    return {
        name: method_with(name, changed[name]) if name in changed else usual
        for name, usual in METHODS.items()
    }


def set_parameters(name: str, method: Method, *, by: User, now: datetime) -> None:
    if method == METHODS[name]:
        reset_parameters(name)
        return
    fields = {"parameters": parameters_of(method), "changed_by": by, "changed_at": now}
    MethodSettings.objects.update_or_create(method=name, defaults=fields)


def reset_parameters(name: str) -> None:
    MethodSettings.objects.filter(method=name).delete()
