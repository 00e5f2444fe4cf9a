"""The files around `forecasting.baselines`."""
