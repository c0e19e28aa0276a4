"""Makes a hull from parameters, or from another hull, as `demihull hull make` does."""

from demihull.workflows.making import bulb, hard_chine, npl, round_bilge, variant, wigley

__all__ = ["bulb", "hard_chine", "npl", "round_bilge", "variant", "wigley"]
