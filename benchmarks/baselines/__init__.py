"""Baselines on placebo events, on a simulated shed, and on the test days of Li et al. (2018)."""
