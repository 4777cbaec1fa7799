import csv
import json
import os
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st
from mpmath import mp

import triaxmp as tx

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "triaxmp"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}

EARTH = tx.Ellipsoid.named("earth")
TRIAXIAL = tx.Ellipsoid(3, 2, 1)
OBLATE = tx.Ellipsoid(2, 2, 1)
PROLATE = tx.Ellipsoid(17, "5.5", "5.5")
SPHERE = tx.Ellipsoid(5, 5, 5)
SLENDER = tx.Ellipsoid(100, 10, 1)
SHAPES = [
    EARTH,
    TRIAXIAL,
    OBLATE,
    PROLATE,
    SPHERE,
    SLENDER,
    tx.Ellipsoid("1.000000000001", 1, "0.8"),
]
SYSTEMS = ["ellipsoidal", "geodetic", "geocentric", "parametric"]


def program(name):
    """The path of a program that the calling test needs. Without it, the test is skipped.

    If the variable TRIAXMP_REQUIRED_PROGRAMS lists the name, as in CI, that skip is a failure.
    """
    path = shutil.which(name)
    if path is None:
        pytest.skip(f"{name} is not installed")
    return path


def reference(name):
    with (DATA / f"{name}.csv").open(encoding="utf-8") as file:
        return [
            pytest.param(row, id=f"{i}-{row.get('case', name)}")
            for i, row in enumerate(csv.DictReader(file), 2)
        ]


def segment_rows(kind):
    rows = map(json.loads, (DATA / "segments.jsonl").read_text("utf-8").splitlines())
    return [row for row in rows if row["kind"] == kind]


def ellipsoid_of(row):
    return tx.Ellipsoid(row["ax"], row["ay"], row["b"])


def real(value):
    return mp.convert(value)


def ten(power):
    return mp.mpf(10) ** power


def turn(first, second):
    """The difference of two angles in degrees, in radians."""
    return mp.radians(abs((real(first) - real(second) + 180) % 360 - 180))


def xyz(record):
    return [record.x, record.y, record.z]


def gap(first, second):
    return mp.norm([real(a) - real(b) for a, b in zip(first, second, strict=True)])


def half_ellipse(major, minor):
    return 2 * real(major) * mp.ellipe(1 - (real(minor) / real(major)) ** 2)


def _near(*special):
    offsets = st.builds(
        lambda sign, power: Fraction(sign, 10**power),
        st.sampled_from([-1, 0, 0, 1]),
        st.sampled_from([2, 9, 17, 30]),
    )
    return st.builds(sum, st.tuples(st.sampled_from(special), offsets))


def _anywhere(limit):
    return st.randoms(use_true_random=False).map(
        lambda r: Fraction(r.randint(-1000 * limit, 1000 * limit), 1000)
    )


shapes = st.sampled_from(SHAPES)
latitudes = _anywhere(90) | _near(-90, 0, 90).map(lambda angle: max(-90, min(90, angle)))
angles = _anywhere(180) | _near(-90, 0, 90, 180)
lengths = _anywhere(5) | _near(0)  # in units of ax
