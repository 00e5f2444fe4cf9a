"""Averages that skip NaN and give NaN, without a warning, where there is nothing to average."""

from functools import lru_cache

import numpy as np

from forecasting.series.grid import Floats

_ROWS_STEP = 512  # Tables of about the same length share their weights.


def ratio(totals: Floats, weights: Floats) -> Floats:
    return totals / np.where(weights > 0, weights, np.nan)


def or_else(values: Floats, substitutes: Floats | float) -> Floats:
    return np.where(np.isnan(values), substitutes, values)


def row_means(values: Floats) -> Floats:
    """Return the mean along the last axis."""
    known = ~np.isnan(values)
    return ratio(np.where(known, values, 0.0).sum(axis=-1), known.sum(axis=-1))


def row_quantiles(values: Floats, *levels: float) -> list[Floats]:
    """Return quantiles along the last axis. NumPy's nanquantile loops over the rows in Python."""
    ordered = np.sort(values, axis=-1).reshape(-1, values.shape[-1])  # NaN sorts last.
    rows, last = np.arange(len(ordered)), np.maximum((~np.isnan(ordered)).sum(axis=1) - 1, 0)
    quantiles = []
    for level in levels:
        below, above = np.floor(level * last).astype(int), np.ceil(level * last).astype(int)
        low, high = ordered[rows, below], ordered[rows, above]
        quantiles.append((low + (level * last - below) * (high - low)).reshape(values.shape[:-1]))
    return quantiles


def shifted(rows: Floats, by: int) -> Floats:
    """Return at each position the row that lies `by` before it, or after it if negative."""
    moved = np.full(rows.shape, np.nan)
    kept = max(len(rows) - abs(by), 0)
    if by >= 0:
        moved[len(rows) - kept :] = rows[:kept]
    else:
        moved[:kept] = rows[len(rows) - kept :]
    return moved


def fading_means(rows: Floats, alpha: float) -> Floats:
    """Return the exponential mean of the first 0, 1, ... all rows: one row more than was given."""
    weights = _fading_weights(alpha, _ROWS_STEP * (len(rows) // _ROWS_STEP + 1))[: len(rows) + 1, : len(rows)]
    known = ~np.isnan(rows)
    return ratio(weights @ np.where(known, rows, 0.0), weights @ known.astype(float))


def trailing_medians(rows: Floats, count: int) -> Floats:
    """Return the median of the `count` rows before each position: one row more than was given."""
    padded = np.concatenate([np.full((count, *rows.shape[1:]), np.nan), rows])
    return row_quantiles(np.lib.stride_tricks.sliding_window_view(padded, count, axis=0), 0.5)[0]


def carried_forward(values: Floats, most_steps: int | None = None) -> Floats:
    """Fill each gap in a series, or in each column, with the value before it."""
    positions = np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, positions), axis=0)
    filled = np.take_along_axis(values, latest, axis=0)
    return filled if most_steps is None else np.where(positions - latest <= most_steps, filled, np.nan)


def latest_known(rows: Floats) -> Floats:
    """Return each column's last value before each position: one row more than was given."""
    return carried_forward(np.concatenate([np.full((1, rows.shape[1]), np.nan), rows]))


@lru_cache(maxsize=32)
def _fading_weights(alpha: float, count: int) -> Floats:
    ages = np.arange(count + 1)[:, None] - 1 - np.arange(count)
    return np.where(ages >= 0, np.maximum((1 - alpha) ** np.abs(ages), 1e-100), 0.0)
