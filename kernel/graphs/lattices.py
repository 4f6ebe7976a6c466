"""Lattices: a cell of vertices and bonds, repeated along each axis."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kernel.machine.arrays import Floats, Integers

_ROW_HEIGHT = math.sqrt(3) / 2


class Bond(NamedTuple):
    """An edge from one site of a cell to a site of the cell `shift` away."""

    site: int
    other_site: int
    shift: tuple[int, ...]


@dataclass(frozen=True)
class Lattice:
    """Vertices are numbered by cell, row-major, and then by site within the cell.

    `axes` and `sites` place it on the page: the step along each axis, and each site's offset.
    """

    kind: str
    sides: tuple[int, ...]
    periodic: bool
    bonds: tuple[Bond, ...]
    axes: tuple[tuple[float, float], ...]
    sites: tuple[tuple[float, float], ...] = ((0.0, 0.0),)

    @property
    def cells(self) -> int:
        return math.prod(self.sides)

    @property
    def long_sides(self) -> tuple[int, ...]:
        """One for each dimension: a side of 1 makes none."""
        return tuple(side for side in self.sides if side > 1)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that indexes vertices as [*cell, site]."""
        return (*self.sides, len(self.sites))

    def edges(self) -> Integers:
        vertices = np.arange(math.prod(self.shape), dtype=np.uint32).reshape(self.shape)
        every_axis = tuple(range(len(self.sides)))
        pieces = []
        for bond in self.bonds:
            near = vertices[..., bond.site]
            far = np.roll(vertices[..., bond.other_site], np.negative(bond.shift), every_axis)
            if not self.periodic:
                inside = tuple(slice(-step or None) for step in bond.shift)
                near, far = near[inside], far[inside]
            pieces.append(np.stack((near, far), axis=-1))
        if self.periodic:
            # A cell's edges lie together in memory, as the worm meets them.
            return np.stack(pieces, axis=-2).reshape(-1, 2)
        return np.concatenate([piece.reshape(-1, 2) for piece in pieces])

    def positions(self) -> Floats:
        *cell, site = np.indices(self.shape).reshape(len(self.shape), -1)
        points: Floats = np.column_stack(cell) @ np.array(self.axes) + np.array(self.sites)[site]
        if self.kind in ("triangular", "honeycomb"):
            points[:, 0] %= self.sides[-1]  # wrap the slanted rows into a rectangle
        return points

    def bond_vectors(self) -> Floats:
        """Where each bond points on the page, before any wrapping."""
        sites = np.array(self.sites)
        return np.array(
            [
                b.shift @ np.array(self.axes) + sites[b.other_site] - sites[b.site]
                for b in self.bonds
            ]
        )


def hypercubic(sides: tuple[int, ...], periodic: bool) -> Lattice:
    dimensions = len(sides)
    shifts = np.eye(dimensions, dtype=int).tolist()
    # The third axis recedes so that the layers interleave and no two vertices coincide.
    axes = ((0.62, 0.38), (0.0, 1.0), (1.0, 0.0))[-dimensions:]
    bonds = tuple(Bond(0, 0, tuple(shift)) for shift in shifts)
    return Lattice("hypercubic", sides, periodic, bonds, axes)


def triangular(sides: tuple[int, ...]) -> Lattice:
    bonds = (Bond(0, 0, (0, 1)), Bond(0, 0, (1, 0)), Bond(0, 0, (1, -1)))
    return Lattice("triangular", sides, True, bonds, ((0.5, _ROW_HEIGHT), (1.0, 0.0)))


def honeycomb(sides: tuple[int, ...]) -> Lattice:
    bonds = (Bond(1, 0, (0, 0)), Bond(1, 0, (0, 1)), Bond(1, 0, (1, 0)))
    sites = ((0.0, 0.0), (0.5, _ROW_HEIGHT / 3))
    return Lattice("honeycomb", sides, True, bonds, ((0.5, _ROW_HEIGHT), (1.0, 0.0)), sites)
