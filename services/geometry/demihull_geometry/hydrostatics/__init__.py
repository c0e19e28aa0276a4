"""A hull afloat: its particulars, its attitude under a load, and its thickness on the solver's grid."""
