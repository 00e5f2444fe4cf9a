"""All that is learnt of one building. Using it needs no scikit-learn."""

from dataclasses import dataclass

from forecasting.control.evidence import Evidence
from forecasting.control.model import Model
from forecasting.control.plant import NoAdvice
from forecasting.control.stepping import Autoregression
from forecasting.control.variation import Variation


@dataclass(frozen=True, eq=False)
class Advisor:
    """It holds for a plant with the same controls and zones, in the same order. Their limits may change."""

    model: Model
    steppers: list[Autoregression | None]
    variations: list[Variation]  # A control with a lack is never advised to move.
    evidence: Evidence


class TooLittleVariation(NoAdvice):
    def __init__(self, variations: list[Variation]) -> None:
        super().__init__("No control has been moved enough to learn from.")
        self.variations = variations
