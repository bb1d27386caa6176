"""Terrain corrections and the indirect effect: from ``points`` or from a ``grid``."""
