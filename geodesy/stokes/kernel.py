"""Stokes's function and its derivative (Meneses 1981, 3.4.5, 3.4.6 and 3.5.9)."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from ..arrays import Floats

_TABLE_STEPS = 1 << 16
_STEPS_PER_DEGREE = 128


@dataclass(frozen=True)
class StokesKernel:
    """Stokes's function less its degrees 2 to ``removed_degree`` (Wong and Gore's kernel).

    Distances ψ are in radians.
    """

    removed_degree: int = 0

    def value(self, psi: ArrayLike) -> Floats:
        """S(ψ)."""
        s, cosine = np.sin(np.multiply(psi, 0.5)), np.cos(psi)
        whole = 1 / s + 1 - 6 * s - cosine * (5 + 3 * np.log(s + s * s))
        return np.asarray(whole - legendre.legval(cosine, self._removed))

    def slope(self, psi: ArrayLike) -> Floats:
        """dS/dψ, the kernel of Vening Meinesz."""
        return np.asarray(self._slope_over_sine(psi) * np.sin(psi))

    def _slope_over_sine(self, psi: ArrayLike) -> Floats:
        """-dS/d(cos ψ), which stays finite at the antipode."""
        s, cosine = np.sin(np.multiply(psi, 0.5)), np.cos(psi)
        whole = 5 + 3 * np.log(s + s * s) - 1.5 / s - 0.25 / s**3
        whole -= 0.75 * cosine * (1 + 2 * s) / (s * s * (1 + s))
        return np.asarray(whole + legendre.legval(cosine, legendre.legder(self._removed)))

    @property
    def _removed(self) -> Floats:
        degrees = np.arange(2, self.removed_degree + 1)
        return np.concatenate([[0.0, 0.0], (2 * degrees + 1) / (degrees - 1)])


@cache
def kernel_table(kernel: StokesKernel) -> Floats:
    """Rows of s·S and s³·S'/sin ψ, where s = sin(ψ/2), for linear interpolation.

    They are evenly spaced in sin(ψ/2) - cos(ψ/2), which needs no arc sine and is nearly
    proportional to ψ. The powers of s take out the poles at ψ = 0.
    """
    steps = max(_TABLE_STEPS, _STEPS_PER_DEGREE * kernel.removed_degree)
    psi = 2 * np.arcsin(np.linspace(-1, 1, steps + 1)[1:] / math.sqrt(2)) + math.pi / 2
    s = np.sin(psi / 2)
    body = np.column_stack([s * kernel.value(psi), s**3 * kernel._slope_over_sine(psi)])
    return np.vstack([[1.0, -0.25], body, body[-1]])
