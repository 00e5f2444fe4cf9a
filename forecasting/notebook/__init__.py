"""What stands behind the names that `forecasting` exports. Import them from there."""
