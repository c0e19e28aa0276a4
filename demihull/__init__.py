"""Resistance, power and wash of slender hulls and multihulls. Each command is a function here.

    hull = demihull.read_hull("ferry.stl", draught=1.6)
    curve = demihull.power(hull, separation=8, speed="10:30:2kn")
    curve.plot().show()

See docs/guides/python.md.
"""

import lazy_loader

__version__ = "0.1.0"

# The names are in __init__.pyi. Each is imported on first use, since every service imports this package too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
