"""A baseline's parameters and working, as they are stored."""

import math
from dataclasses import asdict, is_dataclass
from datetime import date
from typing import Any

import numpy as np

from forecasting.baselines.matching import Rule
from forecasting.baselines.result import Baseline, Method


def parameters_of(method: Method) -> dict[str, Any]:
    if isinstance(method, Rule):
        return method.to_json()
    return asdict(method) if is_dataclass(method) and not isinstance(method, type) else {}


def working_of(baseline: Baseline) -> dict[str, Any]:
    return as_json(
        {
            "days": [asdict(day) for day in baseline.days],
            "adjustment": asdict(baseline.adjustment) if baseline.adjustment else None,
            "details": dict(baseline.details),
        }
    )


def as_json(value: Any) -> Any:
    """JSON has no NaN, so an unknown figure becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: as_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.isoformat() if isinstance(value, date) else value
