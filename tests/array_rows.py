"""Ordinary rows for each function of ``tx.arrays``, and its results as rows."""

import numpy as np

import triaxmp as tx

ROWS = 9  # a full pack, and a row that is left over

# What each function takes: a latitude, another angle, or a length.
COLUMNS = {
    "direct": ("latitude", "angle", "angle", "length"),
    "inverse": ("latitude", "angle", "latitude", "angle"),
    "to_cartesian": ("latitude", "angle", "length"),
    "from_cartesian": ("length", "length", "length"),
    "project": ("latitude", "angle"),
    "unproject": ("length", "length"),
}


def ordinary_rows(name, ellipsoid, count=ROWS):
    """The lengths are within a factor of two, so that geodesics share their vectors too."""
    b = float(ellipsoid.b)
    ranges = {"latitude": (-80, 80), "angle": (-170, 170), "length": (0.6 * b, 0.9 * b)}
    low, high = zip(*(ranges[kind] for kind in COLUMNS[name]), strict=True)
    return np.random.default_rng(0).uniform(low, high, (count, len(low)))


def solved(name, ellipsoid, system, rows, workers=1):
    """A row of all the results for each row."""
    found = getattr(tx.arrays, name)(ellipsoid, *rows.T, system=system, workers=workers)
    return np.vstack(found if isinstance(found, tuple) else list(vars(found).values())).T
