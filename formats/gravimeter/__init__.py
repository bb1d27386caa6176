"""Gravimeter files: calibration tables, field books, meter exports, intervals and the report."""
