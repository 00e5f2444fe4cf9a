"""Every baseline method, by its public name."""

from forecasting.baselines import learnt, matching
from forecasting.baselines.result import Method
from forecasting.baselines.same_day import SameDay

METHODS: dict[str, Method] = {
    **matching.METHODS,
    **learnt.METHODS,
    "before": SameDay(uses_rest_of_day=False),
    "around": SameDay(uses_rest_of_day=True),
}
