"""The steady waves of thin hulls: their resistance and their spectrum."""
