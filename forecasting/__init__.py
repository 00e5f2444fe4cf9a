"""Flexdesk's load forecasts and baselines, from and to pandas. docs/notebook.md is the guide.

The names in `__all__` are public. Every submodule is internal, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from forecasting.notebook.baselines import BASELINE_METHODS, baseline
    from forecasting.notebook.forecasts import FORECAST_MODELS, backtest, forecast

__all__ = [
    "BASELINE_METHODS",
    "FORECAST_MODELS",
    "DataWarning",
    "InputError",
    "backtest",
    "baseline",
    "forecast",
]

# Loaded at first use, since every process of a site imports this package and most need no model or pandas.
_MODULES = {
    "BASELINE_METHODS": "baselines",
    "baseline": "baselines",
    "FORECAST_MODELS": "forecasts",
    "backtest": "forecasts",
    "forecast": "forecasts",
}


class InputError(ValueError):
    """An argument cannot be used, or nothing can be worked out from it. The message names the cause."""


class DataWarning(UserWarning):
    """Part of an answer is blank, or was not worked out in the usual way. The message says why."""


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.notebook.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
