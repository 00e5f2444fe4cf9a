"""Move a baseline towards what the building drew on the event's own day."""

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching.parts import DayOfAdjustment
from forecasting.baselines.matching.windows import PlacedWindows
from forecasting.baselines.result import Adjustment
from forecasting.series.grid import Floats

_ZERO_KW = 1e-9  # Imports and exports that cancel leave rounding error, which is no divisor.
_WILD_RATIO = 3.0


def adjustment_of(
    case: Case, rule: DayOfAdjustment, windows: PlacedWindows, baseline_kw: Floats
) -> tuple[Adjustment | None, list[str]]:
    """Return the adjustment and its warnings. `baseline_kw` is unadjusted, at the windows' offsets."""
    metered_kw = windows.metered_kw(case)
    usable = np.isfinite(metered_kw)
    minutes = windows.minutes[usable]
    warnings = []
    if windows.is_moved:
        warnings.append(f"The adjustment window lay in an earlier event, so it moved to {windows.words}.")
    if not usable.all():
        lack = (
            f"{minutes.sum():.0f} of the {windows.minutes.sum():.0f} minutes of the adjustment window, "
            f"{windows.words}, have readings outside events and exclusions"
        )
        if minutes.sum() < rule.min_coverage * windows.minutes.sum():
            return None, [*warnings, f"The baseline is not adjusted: {lack}."]
        warnings.append(f"Only {lack}. The adjustment rests on those.")
    metered, expected = (float(np.average(kw[usable], weights=minutes)) for kw in (metered_kw, baseline_kw))
    if rule.kind == "additive":
        uncapped = metered - expected
        applied = _capped(rule, uncapped)
    else:
        uncapped, applied, doubts = _ratio(rule, metered, expected)
        warnings += doubts
    return Adjustment(rule.kind, windows.words, metered, expected, uncapped, applied), warnings


def adjusted_kw(kw: Floats, adjustment: Adjustment | None) -> Floats:
    if adjustment is None:
        return kw
    return kw + adjustment.applied if adjustment.kind == "additive" else kw * adjustment.applied


def _ratio(rule: DayOfAdjustment, metered_kw: float, baseline_kw: float) -> tuple[float, float, list[str]]:
    if baseline_kw < _ZERO_KW:
        return (
            1.0,
            1.0,
            ["The baseline in the adjustment window is not positive, so the ratio is taken as 1."],
        )
    uncapped = metered_kw / baseline_kw
    applied = _capped(rule, uncapped)
    if applied <= 0:  # It would wipe out the baseline, or turn it upside down.
        return (
            uncapped,
            1.0,
            ["The load in the adjustment window is not positive, so the ratio is taken as 1."],
        )
    if not 1 / _WILD_RATIO <= applied <= _WILD_RATIO:
        return (
            uncapped,
            applied,
            [f"The adjustment multiplies the baseline by {applied:.3g}. Check the readings."],
        )
    return uncapped, applied, []


def _capped(rule: DayOfAdjustment, value: float) -> float:
    value = value if rule.lo is None else max(value, rule.lo)
    return value if rule.hi is None else min(value, rule.hi)
