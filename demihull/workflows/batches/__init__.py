"""Batches and optimisations."""
