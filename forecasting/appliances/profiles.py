"""The usual load: a mix of daily profiles, from sharp and recent to flat, each made of earlier days only."""

from typing import NamedTuple

import numpy as np

from forecasting.appliances.timeline import SLOT_MINUTES, SLOTS_PER_DAY, Timeline
from forecasting.appliances.weights import shrunk_weights
from forecasting.series.averages import ratio
from forecasting.series.calendars import SATURDAY
from forecasting.series.grid import Floats, Ints

WEEKDAYS = np.arange(7)
_ALIKE = {
    "any": np.ones((7, 7)),
    "kind": np.where((WEEKDAYS[:, None] >= SATURDAY) == (WEEKDAYS >= SATURDAY), 1, 0.01),
    "weekday": np.eye(7),
}
_ALIKE["weekday"] = _ALIKE["weekday"] + 0.03 * _ALIKE["kind"]
FLAT = 1e6
PRIOR_DAYS = 0.3
MIX_HALF_LIFE_DAYS = 60
SETTLING_DAYS = 7  # Profiles of fewer days say little of how good they will become.


class Profile(NamedTuple):
    alike: str
    half_life_days: float
    blur_minutes: float
    prior: float  # Its share of the mix until errors say otherwise.


PROFILES = (
    Profile("any", 14, FLAT, 0.15),
    Profile("any", 1, FLAT, 0.1),
    Profile("any", 42, 90, 0.15),
    Profile("any", 42, 20, 0.1),
    Profile("kind", 42, 60, 0.2),
    Profile("kind", 42, 15, 0.1),
    Profile("kind", 3, 45, 0.1),
    Profile("kind", 5, 1, 0.0),
    Profile("weekday", 56, 45, 0.1),
    Profile("weekday", 21, 5, 0.0),
)


class Usual:
    def __init__(self, timeline: Timeline, mix: Floats) -> None:
        self._timeline = timeline
        self._kw = np.zeros((timeline.days, len(WEEKDAYS), SLOTS_PER_DAY))
        for share, profile in zip(mix, PROFILES, strict=True):
            if share:
                self._kw += share * _profile_kw(timeline, profile, WEEKDAYS[None, :])

    def kw(self, anchors: Ints, positions: Ints) -> Floats:
        """Return for each anchor its row of positions, as the days before the anchor's own would have it."""
        timeline = self._timeline
        days, slots = np.divmod(timeline.layout.cells[positions], SLOTS_PER_DAY)
        return self._kw[timeline.day_of(anchors)[:, None], timeline.weekdays[days], slots]


def fit_mix(timeline: Timeline) -> Floats:
    """Return the shares with which the profiles would best have forecast each day from those before it."""
    own_weekdays = timeline.weekdays[: timeline.days, None]
    profiles_kw = np.stack([_profile_kw(timeline, each, own_weekdays)[:, 0] for each in PROFILES], axis=-1)
    in_use = timeline.found_unused_on == timeline.days
    known = ~np.isnan(timeline.daily_kw + profiles_kw.sum(axis=-1)) & in_use[:, None]
    days, _ = np.nonzero(known)
    prior = np.array([profile.prior for profile in PROFILES])
    if not len(days):
        return prior
    seen_days = np.cumsum(known.any(axis=1))[days]
    weights = np.minimum(seen_days / SETTLING_DAYS, 1) * 0.5 ** ((days[-1] - days) / MIX_HALF_LIFE_DAYS)
    errors_kw = profiles_kw[known] - timeline.daily_kw[known][:, None]
    return shrunk_weights(errors_kw, weights, prior, PRIOR_DAYS * SLOTS_PER_DAY / weights.sum() / 10)


def _profile_kw(timeline: Timeline, profile: Profile, weekdays: Ints) -> Floats:
    """Return days by weekdays by slots: what each day's start expects of a day of each of these weekdays."""
    known = ~np.isnan(timeline.daily_kw) & ~timeline.unused_days[:, None]
    seen = np.cumsum(known.any(axis=1))  # Days without readings do not age the others.
    days = np.arange(timeline.days)
    ages = np.maximum(np.append(0, seen[:-1])[:, None] - seen, 0)
    counted = (days[:, None] > days) & (days[:, None] <= timeline.found_unused_on)
    fading = np.where(counted, 0.5 ** (ages / profile.half_life_days), 0)
    weights = fading[:, None, :] * _ALIKE[profile.alike][weekdays[..., None], timeline.weekdays[days]]
    blur = _blur(profile.blur_minutes)
    totals, counts = np.where(known, timeline.daily_kw, 0) @ blur, known @ blur
    rows = weights.reshape(-1, timeline.days)
    return ratio(rows @ totals, rows @ counts).reshape(*weights.shape[:2], SLOTS_PER_DAY)


def _blur(minutes: float) -> Floats:
    """Return a bell around each slot. Its faint floor lets the day's mean stand in for slots never read."""
    slots = np.arange(SLOTS_PER_DAY)
    apart = np.abs(slots[:, None] - slots)
    apart_minutes = SLOT_MINUTES * np.minimum(apart, SLOTS_PER_DAY - apart)
    return np.exp(-0.5 * np.minimum(apart_minutes / minutes, 6) ** 2)
