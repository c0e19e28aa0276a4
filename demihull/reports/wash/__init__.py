"""Wash, routes and bulbs."""
