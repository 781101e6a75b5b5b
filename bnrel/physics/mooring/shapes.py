"""A solved line as points, for drawing."""

import numpy as np

from bnrel.arrays import TINY, Array

POINTS = 40  # of each piece


def shape(pieces: Array, top: Array, bottom: Array) -> Array:
    """(points, 3), from the solver's pieces. Each one's stretch is spread evenly along it."""
    share = np.linspace(0, 1, POINTS)[1:]
    across, height = [np.zeros(1)], [top[2:]]
    for piece in pieces[pieces["length"] > 0]:
        x = z = np.zeros(len(share))
        if piece.weight:
            horizontal, first = piece.horizontal, piece.vertical
            vertical = first - piece.weight * piece.length * share
            x = horizontal * (np.arcsinh(first / horizontal) - np.arcsinh(vertical / horizontal)) / piece.weight
            z = -piece.length * share * (first + vertical) / (piece.first + np.hypot(horizontal, vertical))
        across.append(across[-1][-1] + x + share * (piece.x - across[-1][-1] - x[-1]))
        height.append(height[-1][-1] + z + share * (piece.z - height[-1][-1] - z[-1]))
    chord, distance = (bottom - top)[:2], np.concatenate(across)
    along = distance / max(np.hypot(*chord), distance[-1], TINY)  # what is slack is drawn closer together
    points = np.column_stack([top[:2] + along[:, None] * chord, np.concatenate(height)])
    return np.vstack([points, bottom])
