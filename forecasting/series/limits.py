"""What a reading may be, wherever it comes from."""

from datetime import UTC, datetime

LONGEST_MINUTES = 60
LARGEST_VALUE = 1e9  # More kW than any grid carries.
EARLIEST = datetime(1980, 1, 1, tzinfo=UTC)
LATEST = datetime(2200, 1, 1, tzinfo=UTC)
COLDEST_C, HOTTEST_C = -90, 65
