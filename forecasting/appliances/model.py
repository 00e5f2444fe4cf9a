"""The usual load, with each horizon's forecast laid over it as far as that reaches."""

from collections.abc import Mapping
from typing import Any

from forecasting.appliances.profiles import Usual, fit_mix
from forecasting.appliances.timeline import Timeline
from forecasting.load.store import ModelStore
from forecasting.series.grid import Floats, Ints


class ApplianceModel:
    def __init__(
        self,
        name: str,
        timeline: Timeline,
        past: Timeline,
        store: ModelStore | None,
        settings: Mapping[str, Any],
    ) -> None:
        self.version = f"{name}-0-{past.fingerprint[:8]}"
        self._usual = Usual(timeline, fit_mix(past))

    def predict(self, origins: Ints, anchors: Ints, positions: Ints) -> Floats:
        return self._usual.kw(anchors, positions)

    def choices(self) -> dict[str, dict[str, Any]]:
        return {}
