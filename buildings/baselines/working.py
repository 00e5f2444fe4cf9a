"""A baseline's parameters and working, as they are stored."""

import math
from dataclasses import asdict, is_dataclass
from datetime import date
from typing import Any

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching import Rule
from forecasting.baselines.matching.worksheet import Worksheet
from forecasting.baselines.result import Baseline, Method

_SAMPLE_DAYS = 10  # A fit is no average of its days, so the latest few are enough to show.


def parameters_of(method: Method) -> dict[str, Any]:
    if isinstance(method, Rule):
        return method.to_json()
    return asdict(method) if is_dataclass(method) and not isinstance(method, type) else {}


def working_of(baseline: Baseline, case: Case, method: Method) -> dict[str, Any]:
    """The loads that it rests on are kept too, since readings may be corrected later."""
    used = [day for day in baseline.days if day.weight]
    if isinstance(method, Rule):
        sheet = Worksheet.of(case, used, method.adjustment)
    else:
        sheet = Worksheet.of(case, used[:_SAMPLE_DAYS], None)
    return as_json(
        {
            "days": [asdict(day) for day in baseline.days],
            "adjustment": asdict(baseline.adjustment) if baseline.adjustment else None,
            "details": dict(baseline.details),
            "sheet": asdict(sheet),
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
