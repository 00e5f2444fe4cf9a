"""Running registers: telling them from interval readings, and taking their differences."""

import numpy as np

from buildings.metering.formats.options import Question
from buildings.metering.formats.report import Report, named_lines
from forecasting.series.grid import Flags, Floats, Ints

RISING_SHARE = 0.9  # Of the steps that change it. Resets and glitches make the rest.
LEVEL_IN_STEPS = 50  # A register that has run for a while stands far above its steps.
GLITCH_READINGS = 3
JUMP_IN_STEPS = 1000


def is_register(values: Floats, span_minutes: int, report: Report) -> bool:
    """Judge by the values alone, which are in order and without blanks."""
    steps = np.diff(values)
    rises, falls = steps[steps > 0], int((steps < 0).sum())
    if (
        len(rises) < 2
        or falls > max((1 - RISING_SHARE) * (len(rises) + falls), len(rises) >= 3)
        or values.min() < 0
    ):
        return False
    stands_high = np.quantile(values, 0.9) > LEVEL_IN_STEPS * np.median(rises)
    if len(rises) < 20:  # A few rises in a flat or short series show little.
        return bool(
            stands_high and len(rises) >= len(steps) / 2 and values.max() > 4 * LEVEL_IN_STEPS * rises.min()
        )
    if stands_high or span_minutes > 26 * 60:
        return True
    raise Question(
        f"The values in {report.name} only rise, so they may be a running register.",
        "values",
        ["interval", "register"],
    )


def differences(values: Floats, lines: Ints, report: Report) -> Floats:
    """Return what was used from each reading to the next; NaN where the register cannot say."""
    steps = np.diff(values)
    if not len(steps):
        return steps
    rises = steps[steps > 0]
    usual = float(np.quantile(rises, 0.9, method="lower")) if len(rises) else 0.0
    glitches = _glitches(values, steps)
    unsure = glitches[:-1] | glitches[1:]
    if glitches.any():
        report.warn(
            f"The register dips and recovers on {named_lines(lines[glitches])}. Those intervals are left out."
        )
    falls = (steps < 0) & ~unsure
    wrapped = steps + 10 ** np.ceil(np.log10(np.maximum(values[:-1], 1) + 1e-9))
    rolls = falls & (wrapped <= 20 * usual) & (wrapped < 0.1 * values[:-1])
    if rolls.any():
        report.assume(f"The register rolls over to 0 on {named_lines(lines[1:][rolls])}.")
    resets = (falls & ~rolls) | (~unsure & (steps > JUMP_IN_STEPS * usual) & (len(rises) >= 10))
    if resets.any():
        report.warn(
            f"The register was reset or replaced on {named_lines(lines[1:][resets])}. Those intervals are left out."
        )
    # Rounding takes away what subtracting large numbers adds.
    return np.where(unsure | resets, np.nan, np.round(np.where(rolls, wrapped, steps), 8))


def _glitches(values: Floats, steps: Floats) -> Flags:
    """Return the readings that lie under an earlier one to which the register soon returns."""
    glitches = np.zeros(len(values), bool)
    falls = np.flatnonzero(steps < 0)
    for length in range(1, GLITCH_READINGS + 1):
        falls = falls[falls + length + 1 < len(values)]
        recovered = values[falls + length + 1] >= values[falls]
        for offset in range(1, length + 1):
            glitches[falls[recovered] + offset] = True
        falls = falls[~recovered]
    return glitches
