"""Deflections of the vertical from astronomical positions, and what follows from them.

Equation numbers are those of Meneses (1981). Positions are degrees north and east, azimuths
degrees clockwise from the north. A deflection is a row (ξ, η) in arc seconds, positive where the
astronomical zenith lies north and east of the ellipsoid's normal.
"""
