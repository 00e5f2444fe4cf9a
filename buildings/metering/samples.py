"""A meter's raw samples, beside the minute means that are its readings.

The readings have the last word: samples count only in minutes whose reading they add up to. So whatever corrects
or takes back a reading does the same to its samples.
"""

from datetime import datetime, timedelta

import numpy as np
from django.db.models import Q

from buildings.metering import blocks, sample_blocks
from buildings.metering.models import Import, Meter
from forecasting.series.grid import Flags, Ints
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans
from forecasting.series.samples import MS_PER_MINUTE, Samples, Trace, samples_behind, to_ms

_MINUTE = timedelta(minutes=1)


def finest(meter: Meter | None, start: datetime, end: datetime) -> Trace:
    """Return the period's raw samples where there are any, and its readings elsewhere."""
    readings = blocks.read(meter, start, end + _MINUTE)
    if meter is None or not (samples := sample_blocks.read(meter, to_ms(start), to_ms(end))):
        return Trace.of(readings).known_between(start, end)
    overruled = Spans.of_runs(readings, readings.differs_from(samples.minute_means()))
    minutes = samples.at_ms // MS_PER_MINUTE
    stops = Samples.of(overruled.starts * MS_PER_MINUTE, np.full(len(overruled.starts), np.nan))
    standing = Samples.overlay([samples.select(~overruled.overlap(minutes, minutes + 1)), stops])
    return Trace.of(readings, standing).known_between(start, end)


def keep_imported(meter: Meter, readings: IntervalSeries, batch: Import) -> None:
    if meter.kind == Meter.Kind.APPLIANCE and (samples := samples_behind(readings)):
        sample_blocks.write(meter, samples, batch)


def gains_samples(meter: Meter, readings: IntervalSeries) -> Flags:
    """Return which readings of an import have a sample that the meter would keep, and lacks."""
    if meter.kind != Meter.Kind.APPLIANCE or not (samples := samples_behind(readings)):
        return np.zeros(len(readings), bool)
    stored = sample_blocks.read(meter, samples.at_ms[0], samples.at_ms[-1])
    return np.isin(readings.start_minutes, samples.at_ms[samples.differs_from(stored)] // MS_PER_MINUTE)


def add_live(meter: Meter, sent: Samples) -> tuple[IntervalSeries, int]:
    """Join these to those sent before. Return the means of the minutes that they bear on, and how many are new.

    Only an appliance's are kept for good. Another meter's serve to complete the minutes that batches split.
    """
    earlier = sample_blocks.read(meter, sent.at_ms[0], sent.at_ms[-1], Q(batch=None))
    joined = Samples.overlay([earlier, sent])
    new = joined.select(joined.differs_from(earlier))
    if new:
        touched = np.isin(sample_blocks.day_numbers(joined), sample_blocks.day_numbers(new))
        sample_blocks.write(meter, joined.select(touched), None)
    if meter.kind != Meter.Kind.APPLIANCE:
        sample_blocks.drop_out_of_reach(meter, sent.at_ms[0])
    return _means_around(joined, np.searchsorted(joined.at_ms, sent.at_ms)), int(
        np.isfinite(new.values).sum()
    )


def _means_around(samples: Samples, positions: Ints) -> IntervalSeries:
    """Return the minutes in which these hold, or the one before each, whose end it sets."""
    which = np.union1d(positions, (positions - 1).clip(min=0))
    ends_ms = samples.ends_ms()[which]
    spans = Spans(samples.at_ms[which] // MS_PER_MINUTE, -(-ends_ms // MS_PER_MINUTE))
    first, stop = np.searchsorted(samples.at_ms, np.array([spans.starts[0], spans.ends[-1]]) * MS_PER_MINUTE)
    means = samples.select(slice(max(first - 1, 0), stop + 1)).minute_means()
    return means.select(spans.touch(means))
