"""The integrals over one grid, a parallel at a time.

The kernel is split smoothly in two. Near the station it is integrated in polar coordinates over
the interpolated field; farther out, where it is smooth, it is summed at the nodes. Both parts
become weights on the nodes, which are the same all along a parallel: a convolution, done by FFT
with no approximation. Points and grids therefore get the same numbers.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..arrays import Floats, Integers
from ..compiled import in_chunks
from .grid import SphericalGrid
from .kernel import StokesKernel, kernel_table
from .loops import (
    MARGIN,
    Spectra,
    Window,
    Zones,
    add_products,
    add_samples,
    destinations,
    set_nodes,
)
from .polar import near_zone

Progress: TypeAlias = Callable[[float], object]  # is told each further fraction of the work
_Blocks: TypeAlias = Iterator[tuple[slice, Floats]]

_BLOCK_NODES = 40_000
_NEAR_CELLS = 6
_FINEST_SAMPLING = 6  # polar steps to a cell, where the meridians converge
_PHASES = 4  # results vary so little within a cell that this many places across it suffice
_PHASE_DIGITS = 7
_DOTS_PER_FFT = 6
_PARALLELS_PER_CHUNK = 8


@dataclass(frozen=True)
class CapIntegral:
    """The three integrals (see ``Samples``) of a grid out to ``cap``; radii in radians."""

    grid: SphericalGrid
    kernel: StokesKernel
    inner: float
    cap: float
    threads: int | None = None

    def at_points(self, lat: Floats, lon: Floats, progress: Progress | None = None) -> Floats:
        """An array [integral, point], for places in degrees."""
        result = np.empty((3, lat.size))
        if lat.size:
            order = np.argsort(lat, kind="stable")
            parallels, starts = np.unique(lat[order], return_index=True)
            columns = np.split(self.grid.columns(lon[order]), starts[1:])
            found = self._along_all(parallels, columns, _Fields(self.grid.filled[None]), progress)
            result[:, order] = np.concatenate(found, axis=2)[0]
        return result

    def on_grid(self, lat: Floats, lon: Floats, progress: Progress | None = None) -> Floats:
        """An array [integral, lat, lon], for ascending axes in degrees.

        Axes much finer than the grid's own are interpolated from quarter cells.
        """
        rows = math.ceil(_PHASES * (lat[-1] - lat[0]) / self.grid.lat_step) + 4
        parallels = np.linspace(lat[0], lat[-1], rows) if rows < lat.size else lat
        wanted = self.grid.columns(lon[0]) + (lon - lon[0]) / self.grid.lon_step
        columns = wanted
        if np.unique(_split(wanted)[1]).size > _PHASES:
            first, last = math.floor(wanted[0] * _PHASES), math.ceil(wanted[-1] * _PHASES)
            columns = np.arange(first - 2, last + 3) / _PHASES
        result = self._on_parallels(parallels, columns, progress)
        return _resampled(_resampled(result, parallels, lat, 1), columns, wanted, 2)

    def _on_parallels(self, lat: Floats, columns: Floats, progress: Progress | None) -> Floats:
        """Where all is symmetric about the equator, the weights of the north serve the south."""
        values = self.grid.filled
        mirrored = all(np.abs(a + a[::-1]).max() < 1e-9 for a in (lat, self.grid.latitudes))
        fields = _Fields(np.stack([values, values[::-1]]) if mirrored else values[None])
        own = lat[lat.size // 2 :] if mirrored else lat
        found = np.stack(self._along_all(own, [columns] * own.size, fields, progress), axis=2)
        if not mirrored:
            return np.asarray(found[0])
        found[1, 1] *= -1
        return np.concatenate([found[1, :, ::-1][:, : lat.size // 2], found[0]], axis=1)

    def _along_all(
        self, lat: Floats, columns: list[Floats], fields: "_Fields", progress: Progress | None
    ) -> list[Floats]:
        def work(start: int, stop: int) -> list[Floats]:
            parallels = range(start, stop)
            return [self._along(math.radians(lat[i]), columns[i], fields) for i in parallels]

        advance = None if progress is None else lambda done: progress(done / lat.size)
        chunks = in_chunks(work, lat.size, _PARALLELS_PER_CHUNK, self.threads, advance)
        return [parallel for chunk in chunks for parallel in chunk]

    def _along(self, lat: float, columns: Floats, fields: "_Fields") -> Floats:
        """An array [field, integral, column]."""
        bases, phases = _split(columns)
        result = np.empty((len(fields.values), 3, columns.size))
        for phase in np.unique(phases):
            chosen = phases == phase
            offsets = self._offsets(lat, bases[chosen])
            blocks = self._weights(lat, float(phase), offsets)
            starts = bases[chosen] + offsets.start
            if starts.size * len(offsets) > _DOTS_PER_FFT * self._fft_length:
                result[:, :, chosen] = fields.by_fft(blocks, starts, self._fft_length)
            else:
                result[:, :, chosen] = fields.by_sums(blocks, starts, self.grid.mesh.period)
        return result

    def _offsets(self, lat: float, bases: Integers) -> range:
        """The columns that count, relative to a station's own, for stations in ``bases``."""
        reach, width = self._reach(lat), self.grid.width
        if not self.grid.periodic:
            return range(max(-reach, -int(bases.max())), min(reach + 1, width - int(bases.min())))
        west = -min(reach, width // 2)
        return range(west, min(reach + 1, west + width))

    def _weights(self, lat: float, phase: float, offsets: range) -> _Blocks:
        """Weights [integral, row, offset], a few rows at a time so that they stay in the cache."""
        mesh, zones = self.grid.mesh, self._zones
        narrowest = min(mesh.lat_step, mesh.lon_step * math.cos(lat))
        step = self._cell / min(round(self._cell / narrowest), _FINEST_SAMPLING)
        samples = near_zone(self.kernel, zones, step)
        places = destinations(lat, samples.directions)
        east = (np.array(offsets) - phase) * mesh.lon_step
        bearings = np.array([np.sin(east / 2) ** 2, np.sin(east)])
        rows, near = self._rows(lat, self.cap), self._rows(lat, zones.near)
        height = _BLOCK_NODES // max(len(offsets), 1) + 1
        for first in rows[::height]:
            block = slice(first, min(first + height, rows.stop))
            window = Window(lat, phase, first, offsets.start)
            weights = np.zeros((3, block.stop - first, len(offsets)))
            if zones.near < zones.cap:
                set_nodes(mesh, window, zones, self._table, bearings, weights)
            if first < near.stop and near.start < block.stop:
                add_samples(mesh, window, *places, samples.shares, weights)
            yield block, weights

    def _rows(self, lat: float, radius: float) -> range:
        """The rows that a cap and its interpolation touch."""
        mesh, count = self.grid.mesh, len(self.grid.values)
        row, rows = (lat - mesh.south) / mesh.lat_step, radius / mesh.lat_step + MARGIN
        return range(max(math.floor(row - rows), 0), min(math.ceil(row + rows) + 1, count))

    def _reach(self, lat: float) -> int:
        """How many columns to either side of a station the cap and its interpolation touch."""
        mesh = self.grid.mesh
        widest = self.grid.width + MARGIN
        if abs(lat) + self.cap + MARGIN * mesh.lat_step >= math.pi / 2:
            return widest
        half = math.asin(math.sin(self.cap + mesh.lat_step) / math.cos(lat))
        return min(math.ceil(half / mesh.lon_step) + MARGIN + 1, widest)

    @cached_property
    def _fft_length(self) -> int:
        """One turn, or a regional row and enough zeros that nothing wraps round."""
        if self.grid.periodic:
            return self.grid.mesh.period
        highest = np.abs(self.grid.latitudes).max() + self.grid.lat_step
        least = self.grid.width + self._reach(math.radians(highest)) + 2 * MARGIN
        return min(odd << (math.ceil(least / odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))

    @cached_property
    def _table(self) -> Floats:
        return kernel_table(self.kernel)

    @property
    def _cell(self) -> float:
        return max(self.grid.mesh.lat_step, self.grid.mesh.lon_step)

    @cached_property
    def _zones(self) -> Zones:
        near = self.inner + _NEAR_CELLS * self._cell
        if self.cap <= near + _NEAR_CELLS * self._cell:  # too few nodes to trace the cap's edge
            return Zones(self.inner, self.cap, self.cap)
        return Zones(self.inner, near, self.cap if self.cap < math.pi else math.inf)


class _Fields:
    """Values [field, row, column], and their sums under weights that start at given columns."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self._spectra: dict[int, Spectra] = {}

    def by_sums(self, blocks: _Blocks, starts: Integers, period: int) -> Floats:
        total = np.zeros((len(self.values), 3, starts.size))
        places = list(enumerate(starts % period if period else starts))
        if period:  # what runs off the east end comes in at the west
            places += [(station, begin - period) for station, begin in places]
        for rows, weights in blocks:
            for station, begin in places:
                first, last = max(begin, 0), min(begin + weights.shape[2], self.values.shape[2])
                if first < last:
                    part = weights[:, :, first - begin : last - begin]
                    values = self.values[:, rows, first:last]
                    total[:, :, station] += np.einsum("kij,fij->fk", part, values)
        return total

    def by_fft(self, blocks: _Blocks, starts: Integers, length: int) -> Floats:
        if length not in self._spectra:
            self._spectra[length] = np.fft.rfft(self.values, length)
        totals = np.zeros((len(self.values), 3, length // 2 + 1), np.complex128)
        for rows, weights in blocks:
            transformed = np.fft.rfft(weights, length)
            for spectra, total in zip(self._spectra[length], totals, strict=True):
                add_products(transformed, spectra[rows], total)
        return np.fft.irfft(totals, length)[:, :, starts % length]


def _split(columns: Floats) -> tuple[Integers, Floats]:
    """Whole columns and phases; rounding lets stations with one phase share their weights."""
    bases = np.floor(columns.round(_PHASE_DIGITS))
    return bases.astype(np.int64), (columns - bases).round(_PHASE_DIGITS)


def _resampled(values: Floats, known: Floats, wanted: Floats, axis: int) -> Floats:
    if known is wanted:
        return values
    from scipy.interpolate import make_interp_spline

    return np.asarray(make_interp_spline(known, values, axis=axis)(wanted))
