"""MATLAB's files, from version 5 to 7.3."""
