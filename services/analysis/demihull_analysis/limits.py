"""The most that the service takes. docs/reference/tank-data.md states them."""

MAX_FILE_BYTES = 256 * 2**20
MAX_CHANNELS = 1000
MAX_SAMPLES = 5_000_000
"""Of one channel."""
MAX_SAMPLES_IN_USE = 30_000_000
"""Of all the channels that one analysis reads."""
MAX_SERIES_RUNS = 2000
MAX_WAKE_POINTS = 50_000
