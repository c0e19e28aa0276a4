"""Estimates resistance and power from main dimensions, as `demihull series` does."""

from demihull.workflows.series import evaluate, holtrop_mennen, insel, series64, southampton, vws89
from demihull.workflows.series_batch import batch

__all__ = ["batch", "evaluate", "holtrop_mennen", "insel", "series64", "southampton", "vws89"]
