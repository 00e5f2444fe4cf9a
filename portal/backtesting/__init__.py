"""The files and processes around `forecasting.load.backtest`."""
