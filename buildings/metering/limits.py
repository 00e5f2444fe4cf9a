"""What a reading and a file may be."""

from datetime import timedelta

from forecasting.series.limits import EARLIEST as EARLIEST
from forecasting.series.limits import LARGEST_VALUE as LARGEST_VALUE
from forecasting.series.limits import LATEST as LATEST
from forecasting.series.limits import LONGEST_MINUTES as LONGEST_MINUTES

CLOCK_SLACK = timedelta(hours=1)  # How far a meter's clock may run ahead of ours.

# What a file may be. Ten years of one-minute readings are 5.3 million rows and about 200 MB.
MAX_FILE_BYTES = 500_000_000
MAX_EXPANDED_BYTES = 1_000_000_000
MAX_ARCHIVE_MEMBERS = 1_000
MAX_ROWS = 12_000_000
MAX_COLUMNS = 3_000
MAX_CELLS = 100_000_000
MAX_CHANNELS = 10_000
MAX_SPAN_YEARS = 50
