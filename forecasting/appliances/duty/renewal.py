"""The chance of being ON, for an appliance whose spells follow each other with lengths like the latest ones.

It is an alternating renewal process. The spell under way is known to have lasted so far, and the
spread of each later one adds to that of those before it, so the forecast fades towards the mean duty.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.appliances.duty.spells import Spells
from forecasting.series.grid import Flags, Floats

STEP_SECONDS = 10
FEWEST_SPELLS = 3  # Whole ones, of each state.
_LATEST_SPELLS = 600
_LEVEL_SPELLS = 3  # The half-life of the running level of a state's lengths.
_MEMORY_SPELLS = 150  # The half-life of what is learnt.
_RIDGE = 2.0
_LEAST_BLUR = 0.01  # Of a length.
_BLUR = np.array([-1.47, -0.79, -0.37, 0, 0.37, 0.79, 1.47])  # Equally likely values of a normal variable.
_WIDE_SHARE = 0.02  # The chance of a length unlike any seen, so that an overdue spell still has a future.
_WIDE = np.linspace(-1.5, 1.5, 61)
_MOST_SWITCHES = 400


@dataclass(frozen=True)
class _Errors:
    """How far one state's lengths fall from those expected, in logarithms."""

    values: Floats
    weights: Floats

    def chances(self, log_seconds: float, elapsed_seconds: float, count: int) -> Floats | None:
        """Return the chance that a spell ends at each of the next steps; None if none has lasted so long."""
        left = (np.exp(log_seconds + self.values) - elapsed_seconds) / STEP_SECONDS
        if not (lasts := left > 0).any():
            return None
        steps = np.minimum(np.rint(left[lasts]), count).astype(np.int64)
        return np.bincount(steps, self.weights[lasts], count + 1)[:count] / self.weights[lasts].sum()


def on_chances(spells: Spells, count: int) -> Floats | None:
    """Return the chance of ON in each step after the last spell's end, or None if the spells cannot tell."""
    latest = slice(-_LATEST_SPELLS, None)
    is_on, is_whole, seconds = spells.is_on[latest], spells.is_whole[latest], spells.seconds[latest]
    if min((is_whole & is_on).sum(), (is_whole & ~is_on).sum()) < FEWEST_SPELLS:
        return None
    surprises, next_levels = _levels(np.log(seconds.clip(min=1)), is_on, is_whole)
    known = np.where(is_whole, surprises, 0)
    fits = {on: _fit(surprises, known, is_whole & (is_on == on)) for on in (False, True)}

    state, elapsed = bool(is_on[-1]), float(seconds[-1])
    before = [known[-3], known[-2]]
    begins = np.eye(1, count)[0]  # The chance that the spell in turn begins at each step.
    chances = np.full(count, float(state))
    for _ in range(_MOST_SWITCHES):
        slopes, errors = fits[state]
        surprise = float(slopes @ np.clip(before[-2:], -1, 1))
        lengths = errors.chances(next_levels[state] + surprise, elapsed, count)
        if lengths is None:
            return None
        begins = np.convolve(begins, lengths)[:count]
        chances += np.cumsum(begins) * (-1 if state else 1)
        if begins.sum() < 1e-4:
            break
        state, elapsed, before = not state, 0.0, [*before, surprise]
    return chances.clip(0, 1)


def _levels(log_seconds: Floats, is_on: Flags, is_whole: Flags) -> tuple[Floats, dict[bool, float]]:
    """Return how far each spell lies from the running level of its state, and the levels now."""
    now, reach = {}, {}
    for on in (False, True):
        own = log_seconds[is_whole & (is_on == on)]
        now[on] = float(np.median(own[:5]))
        reach[on] = 3 * float(np.median(np.abs(np.diff(own)))) + _LEAST_BLUR  # One odd spell moves it little.
    levels, rate = np.zeros(len(is_on)), 1 - 0.5 ** (1 / _LEVEL_SPELLS)
    for at, (length, on, whole) in enumerate(
        zip(log_seconds.tolist(), is_on.tolist(), is_whole.tolist(), strict=True)
    ):
        levels[at] = now[on]
        if whole:
            now[on] += rate * max(min(length - now[on], reach[on]), -reach[on])
    return log_seconds - levels, now


def _fit(surprises: Floats, known: Floats, own: Flags) -> tuple[Floats, _Errors]:
    """Regress one state's surprises on those of the two spells before, with little weight on the odd ones."""
    inputs = np.column_stack([np.append([0, 0], known[:-2]), np.append(0, known[:-1])])[own].clip(-1, 1)
    targets = surprises[own]
    recency = 0.5 ** (np.arange(len(targets))[::-1] / _MEMORY_SPELLS)
    errors = targets
    for _ in range(3):
        spread = 1.5 * np.median(np.abs(errors)) + _LEAST_BLUR
        weighted = inputs.T * recency / np.maximum(np.abs(errors) / spread, 1)
        penalty = _RIDGE * np.diag(np.mean(inputs**2, axis=0) + _LEAST_BLUR**2)
        slopes = np.linalg.solve(weighted @ inputs + penalty, weighted @ targets)
        errors = targets - inputs @ slopes
    blur = np.clip(spread * len(errors) ** -0.2, _LEAST_BLUR, 0.25)
    weights = np.repeat(recency / recency.sum() / len(_BLUR), len(_BLUR))
    return slopes, _Errors(
        np.append((errors[:, None] + blur * _BLUR).ravel(), _WIDE),
        np.append(weights, np.full(len(_WIDE), _WIDE_SHARE / len(_WIDE))),
    )
