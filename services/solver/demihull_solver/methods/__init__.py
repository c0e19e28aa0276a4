"""The methods that predict resistance from a hull's lines, and what they share. registry.py lists them."""
