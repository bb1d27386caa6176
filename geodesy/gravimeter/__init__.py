"""Relative gravimetry: calibration, the reduction of traverses, and two models of adjustment."""
