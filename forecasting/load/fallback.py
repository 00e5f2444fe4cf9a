"""Why persistence, or nothing at all, serves in place of the model."""

from dataclasses import dataclass
from enum import StrEnum

MAX_DETAIL_LENGTH = 200


class FallbackReason(StrEnum):
    MODEL_MISSING = "model missing"
    MODEL_FAILED = "model failed"
    TOO_LITTLE_DATA = "too little data"
    STALE_DATA = "stale data"
    FAULTY_METER = "faulty meter"
    OUT_OF_USE = "out of use"
    NONSENSE_OUTPUT = "nonsense output"
    NO_DATA = "no data"
    OUTPERFORMED = "worse than persistence"
    FORCED = "forced by staff"


@dataclass(frozen=True)
class Fallback:
    reason: FallbackReason
    detail: str  # One plain sentence for an operator.

    def __post_init__(self) -> None:
        if len(self.detail) > MAX_DETAIL_LENGTH:
            object.__setattr__(self, "detail", self.detail[: MAX_DETAIL_LENGTH - 1] + "…")
