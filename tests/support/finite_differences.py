"""Laplace's equation on a graded grid, for a strip made of two foils. It shares nothing with the product."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def _grid(lines, finest=4e-4, growth=1.18):
    lines, points = np.unique(np.round(lines, 9)), []
    for low, high in zip(lines[:-1], lines[1:], strict=True):  # noqa: RUF007
        steps = np.cumsum(finest * growth ** np.arange(80))
        half = steps[steps < 0.46 * (high - low)]
        points += [low, *(low + half), (low + high) / 2, *(high - half[::-1])]
    return np.array([*points, lines[-1]])


def _capacitance(x, y, er, inside):
    """Per permittivity of free space. `er` is of each cell, and `inside` marks the strip's nodes."""
    cells = np.pad(er, 1)
    dx, dy = np.pad(np.diff(x), 1), np.pad(np.diff(y), 1)
    along_x = (cells[1:-1, :-1] * dy[:-1] + cells[1:-1, 1:] * dy[1:]) / 2 / np.diff(x)[:, None]
    along_y = (cells[:-1, 1:-1] * dx[:-1, None] + cells[1:, 1:-1] * dx[1:, None]) / 2 / np.diff(y)
    node = np.arange(inside.size).reshape(inside.shape)
    pairs = np.r_[node[:-1].ravel(), node[:, :-1].ravel()], np.r_[node[1:].ravel(), node[:, 1:].ravel()]
    links = sparse.coo_array((np.r_[along_x.ravel(), along_y.ravel()], pairs), (inside.size,) * 2).tocsr()
    links = links + links.T
    laplacian = (sparse.diags_array(links.sum(axis=1)) - links).tocsr()
    free, volts = ~inside, inside.ravel().astype(float)
    free[:, [0, -1]] = False
    free = free.ravel()
    volts[free] = spsolve(laplacian[free][:, free].tocsc(), -(laplacian @ volts)[free])
    return volts @ laplacian @ volts


def two_foil_line(er, sheet, foil, width, step=0.0, air=0.0):
    """The impedance and effective permittivity. The foils are `step` apart sideways, each sunk in its sheet."""
    top, reach = air / 2 + foil + sheet, width / 2 + 8 * sheet
    edges = [side * width / 2 + way * step / 2 for side in (-1, 1) for way in (-1, 1)]
    x = _grid([-reach, *edges, reach])
    y = _grid([way * height for way in (-1, 1) for height in (air / 2, air / 2 + foil, top)])
    inside = np.zeros((len(x), len(y)), dtype=bool)
    for way in (-1, 1):
        across = abs(x - way * step / 2) <= width / 2 + 1e-8
        inside |= across[:, None] & (abs(way * y - air / 2 - foil / 2) <= foil / 2 + 1e-8)
    filled = np.where(abs(y[1:] + y[:-1]) < air, 1.0, er) * np.ones((len(x) - 1, 1))
    loaded, empty = (_capacitance(x, y, own, inside) for own in (filled, np.ones_like(filled)))
    return 376.7303 / (loaded * empty) ** 0.5, loaded / empty
