"""Predictions of resistance."""
