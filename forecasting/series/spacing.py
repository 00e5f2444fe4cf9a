"""How long each interval is, from the distances between them."""

import numpy as np

from forecasting.series.grid import Ints
from forecasting.series.limits import LONGEST_MINUTES

MIN_RUN = 3  # So many equal distances in a row show an interval.
MIN_ENCLOSED_RUN = 24  # Amid shorter intervals it takes this many, or they are only missing rows.


def usual(numbers: Ints) -> int:
    """Return the most common number; of several, the least."""
    if 2 * np.count_nonzero(numbers == numbers[len(numbers) // 2]) > len(numbers):  # Which spares a sort.
        return int(numbers[len(numbers) // 2])
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()])


def interval_minutes(starts: Ints) -> Ints:
    """Return each interval's length, given two or more starts in order. It may change part-way.

    A length that overruns the next start marks an irregular row.
    """
    gaps = np.diff(starts)
    short = gaps[gaps <= LONGEST_MINUTES]
    if 4 * len(short) < len(gaps):
        return np.full(len(starts), usual(gaps))
    firsts = np.flatnonzero(np.diff(gaps, prepend=-1))
    counts, minutes = np.diff(firsts, append=len(gaps)), gaps[firsts]
    shows = (minutes <= LONGEST_MINUTES) & ((counts >= MIN_RUN) | (minutes == usual(short)))
    shown = np.where(shows, minutes, LONGEST_MINUTES + 1)
    enclosed = (np.minimum.accumulate(shown) < minutes) & (np.minimum.accumulate(shown[::-1])[::-1] < minutes)
    shows &= ~enclosed | (counts >= MIN_ENCLOSED_RUN)
    runs = np.flatnonzero(shows)
    latest = np.searchsorted(runs, np.arange(len(minutes)), "right") - 1
    before, after = minutes[runs[latest.clip(0)]], minutes[runs[(latest + 1).clip(max=len(runs) - 1)]]
    lengths = np.repeat(np.where(before <= minutes, before, after), counts)
    return np.append(lengths, lengths[-1])
