"""Fields whose geoid is known exactly: sums of spherical harmonics, from scipy's functions."""

import gzip
from dataclasses import dataclass

import numpy as np
from scipy.integrate import quad
from scipy.special import legendre_p, sph_legendre_p_all

from regrav.geodesy.stokes import StokesKernel

RADIUS = 6371000.0
GRAVITY = 9.8
ARCSECONDS = 180 * 3600 / np.pi


@dataclass
class Field:
    """``coefficients[n, m]`` is C - iS of the fully normalised geoid height, in metres."""

    coefficients: np.ndarray

    @classmethod
    def single(cls, degree, order, value=3 - 4j):
        coefficients = np.zeros((degree + 1, degree + 1), complex)
        coefficients[degree, order] = value
        return cls(coefficients)

    @classmethod
    def random(cls, lowest, highest, seed=1):
        """A simulated geoid that follows Kaula's rule."""
        noise = np.random.default_rng(seed).normal(size=(2, highest + 1, highest + 1))
        degrees = np.arange(highest + 1)[:, None]
        size = np.where(degrees >= lowest, 64 / np.maximum(degrees, 1) ** 2, 0)
        return cls(np.tril((noise[0] + 1j * noise[1]) * size))

    @classmethod
    def from_model(cls, path, highest):
        """Degrees 2 and up of a gzipped ICGEM model, less the even zonals of GRS80."""
        coefficients = np.zeros((highest + 1, highest + 1), complex)
        with gzip.open(path, "rt", encoding="latin-1") as lines:
            for key, n, m, c, s, *_ in (line.split() for line in lines if line.startswith("gfc ")):
                if key == "gfc" and 2 <= int(n) <= highest:
                    coefficients[int(n), int(m)] = complex(float(c), -float(s))
        for n, j in ((2, 1.08263e-3), (4, -2.37091222e-6), (6, 6.08347e-9), (8, -1.427e-11)):
            coefficients[n, 0] += j / np.sqrt(2 * n + 1)
        return cls(coefficients * RADIUS)

    def _orders(self, lat, factors=1.0):
        """[value or colatitude derivative, lat, order]; a hair off the poles, for η's sake."""
        top = len(self.coefficients) - 1
        orders = np.arange(top + 1)
        norm = (-1.0) ** orders * np.sqrt(4 * np.pi * np.where(orders, 2, 1))
        scaled = self.coefficients * norm * np.reshape(factors, (-1, 1))
        colatitudes = np.radians(90 - np.clip(np.atleast_1d(lat), -89.99999, 89.99999))
        rows = [
            (sph_legendre_p_all(top, top, angle, diff_n=1)[:, :, : top + 1] * scaled).sum(axis=1)
            for angle in colatitudes
        ]
        return np.stack(rows, axis=1), np.sin(colatitudes)[:, None]

    def _waves(self, lon):
        return np.exp(1j * np.outer(np.arange(len(self.coefficients)), np.radians(lon)))

    def anomalies(self, lat, lon):
        """In mGal, [lat, lon]."""
        factors = (np.arange(len(self.coefficients)) - 1) * GRAVITY / RADIUS * 1e5
        return (self._orders(lat, factors)[0][0] @ self._waves(lon)).real

    def geoid(self, lat, lon):
        """N, ξ and η, [quantity, lat, lon]."""
        (value, southward), sine = self._orders(lat)
        eastward = value * 1j * np.arange(value.shape[1]) / sine
        parts = [value, southward * ARCSECONDS / RADIUS, -eastward * ARCSECONDS / RADIUS]
        return np.array([(part @ self._waves(lon)).real for part in parts])

    def geoid_at(self, lat, lon):
        """[quantity, point]."""
        return np.diagonal(self.geoid(lat, lon), axis1=1, axis2=2)


def relative_rms(found, expected):
    """Of each of the three quantities."""
    found, expected = np.reshape(found, (3, -1)), np.reshape(expected, (3, -1))
    return np.sqrt(np.mean((found - expected) ** 2, axis=1) / np.mean(expected**2, axis=1))


def axis(first, last, step):
    return np.linspace(first, last, round((last - first) / step) + 1)


def cap_factors(degree, radius, kernel=None):
    """The parts of a harmonic's N, ξ and η that a cap holds, by one-dimensional quadrature."""
    kernel = kernel or StokesKernel()

    def for_height(psi):
        return kernel.value(psi) * legendre_p(degree, np.cos(psi))[0] * np.sin(psi)

    def for_slope(psi):
        derivative = legendre_p(degree, np.cos(psi), diff_n=1)[1]
        return -kernel.slope(psi) * derivative * np.sin(psi) ** 2 / (degree * (degree + 1))

    height, slope = (quad(part, 0, radius / RADIUS)[0] for part in (for_height, for_slope))
    return np.array([[height], [slope], [slope]]) * (degree - 1) / 2
