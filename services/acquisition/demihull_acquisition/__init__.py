"""The acquisition gateway: drivers, calibration and recording. See docs/guides/tank.md."""
