"""Out-of-bag permutation importance: Li et al. (2018), equations 13 and 14."""

from typing import Any

import numpy as np

from forecasting.series.grid import Floats

MAX_ROWS = 500  # For each tree; the mean over trees needs no more.


def out_of_bag_importance(forest: Any, x: Floats, y: Floats, seed: int = 0) -> Floats:
    """Return how much each column's shuffling raises a tree's mean squared error on rows that it never saw.

    forest: a scikit-learn forest, fitted on x and y with bootstrap samples.
    """
    rng, count, rises = np.random.default_rng(seed), x.shape[1], []
    columns = np.arange(count)
    for tree, drawn in zip(forest.estimators_, forest.estimators_samples_, strict=True):
        unseen = rng.permutation(np.setdiff1d(np.arange(len(y)), drawn))[:MAX_ROWS]
        # A copy for each column, with that column shuffled, and a last one untouched.
        copies = np.repeat(x[unseen][None], count + 1, axis=0)
        copies[columns, :, columns] = x[rng.permutation(unseen)].T
        errors = ((tree.predict(copies.reshape(-1, count)).reshape(count + 1, -1) - y[unseen]) ** 2).mean(
            axis=1
        )
        rises.append(errors[:-1] - errors[-1])
    return np.mean(rises, axis=0)
