"""Load forecasts, their bands, fallback and backtests."""
