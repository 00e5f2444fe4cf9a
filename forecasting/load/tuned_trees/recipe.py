"""What a selection chooses, and its form as JSON."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from enum import StrEnum
from typing import Any, Self


class Horizon(StrEnum):
    DAY = "day"
    WEEK = "week"


class Loss(StrEnum):
    SQUARED = "squared_error"
    ABSOLUTE = "absolute_error"
    HUBER = "huber"


@dataclass(frozen=True)
class Recipe:
    """One horizon's model. The defaults serve a history that is too short to select on."""

    weather: tuple[str, ...] = ()  # The calendar's features are always in.
    training_weeks: int = 4
    loss: Loss = Loss.HUBER
    trees: int = 40
    max_leaves: int = 12
    min_leaf_rows: int = 4

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"weather": list(self.weather), "loss": self.loss.value}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Self:
        return cls(**{**fields, "weather": tuple(fields["weather"]), "loss": Loss(fields["loss"])})


@dataclass(frozen=True)
class Settings:
    recipes: Mapping[Horizon, Recipe]
    developed_until: date  # The load of this local day and after had no say in the recipes.

    def as_json(self) -> dict[str, Any]:
        recipes = {horizon.value: recipe.as_json() for horizon, recipe in self.recipes.items()}
        return {**recipes, "developed_until": self.developed_until.isoformat()}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Self:
        recipes = {horizon: Recipe.from_json(fields[horizon.value]) for horizon in Horizon}
        return cls(recipes, date.fromisoformat(fields["developed_until"]))
