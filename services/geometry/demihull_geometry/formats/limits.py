"""The largest input that the geometry service takes."""

MAX_FILE_BYTES = 256 * 2**20
"""Of an upload, and of what a compressed one unpacks to."""
MAX_TRIANGLES = 5_500_000
"""A little more than a binary STL of the largest size holds."""
