from buildings.forecasts.models.checks import ApplianceCheck
from buildings.forecasts.models.choices import Pin, Selection
from buildings.forecasts.models.fallback import FallbackPeriod
from buildings.forecasts.models.fitted import FittedModel, PortfolioModel
from buildings.forecasts.models.runs import ForecastRun
from buildings.forecasts.models.scores import DayScore, Trust

__all__ = [
    "ApplianceCheck",
    "DayScore",
    "FallbackPeriod",
    "FittedModel",
    "ForecastRun",
    "Pin",
    "PortfolioModel",
    "Selection",
    "Trust",
]
