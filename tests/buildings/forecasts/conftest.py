from dataclasses import replace

import numpy as np
import pytest

from forecasting.load.blend import Blend
from forecasting.load.models import MODELS
from forecasting.series.grid import local_day


@pytest.fixture
def spoil_blend(monkeypatch):
    """Return what makes the default model forecast 30% too high from origins in a period."""

    def spoil(start, end):
        class Spoilt(Blend):
            def predict(self, lead):
                prediction, layout = super().predict(lead), self._table.layout
                first, stop = (
                    (local_day(edge, layout.timezone) - layout.first_day).days for edge in (start, end)
                )
                rows = np.arange(len(prediction.kw))[:, None]
                return replace(
                    prediction, kw=prediction.kw * np.where((first <= rows) & (rows < stop), 1.3, 1)
                )

        monkeypatch.setitem(MODELS, "blend", Spoilt)

    return spoil
