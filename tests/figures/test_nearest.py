"""Nearest points, by stepping off a path at a right angle, and their ties."""

from fractions import Fraction

import pytest
from helpers import EARTH, OBLATE, PROLATE, SHAPES, SPHERE, SYSTEMS, TRIAXIAL, gap, real, ten, xyz
from mpmath import mp

import triaxmp as tx
from benchmarks import stress_figures

HAIR = Fraction(1, 10**50)


@pytest.mark.parametrize("away", ["0", "1e-40", "-0.2"])
@pytest.mark.parametrize(
    ("ellipsoid", "system"), list(zip(SHAPES, SYSTEMS * 2, strict=False)), ids=str
)
def test_stepping_off_at_a_right_angle(ellipsoid, system, away):
    ends, ax = (20, 40, 55, 100), real(ellipsoid.ax)
    fine, away = (
        tx.between(ellipsoid, *ends, system=system, digits=60),
        real(away) * ellipsoid.b**2 / ax,
    )
    foot = fine.at(fine.s / 3)
    off = tx.direct(
        ellipsoid, foot.lat, foot.lon, foot.azimuth + 90, away, system=system, digits=60
    )
    found = tx.between(ellipsoid, *ends, system=system).nearest(off.lat, off.lon)
    assert (
        found.unique and max(abs(found.s - foot.s), abs(found.distance - abs(away))) < ten(-33) * ax
    )
    assert gap(xyz(found.point), xyz(foot)) < ten(-33) * ax
    assert abs(found.point.azimuth - foot.azimuth) < ten(-31)


@pytest.mark.parametrize(("lon", "end"), [(-20, 0), (0, 0), (60, 60), (209, 60), (211, 0)])
def test_an_end_is_nearest(lon, end):
    found = tx.between(SPHERE, 0, 0, 0, 60).nearest(30, lon)
    assert found.unique and (found.point.lat, found.point.lon) == (0, end)
    cosine = mp.cos(mp.pi / 6) * mp.cos(mp.radians(lon - end))
    assert abs(found.distance - 5 * mp.acos(cosine)) < ten(-33)


@pytest.mark.parametrize(
    ("ellipsoid", "ends", "point"),
    [
        (TRIAXIAL, (20, 60, 20, 120), (-50, -90)),  # both ends
        (OBLATE, (-40, 0, 40, 0), (0, 60)),  # two feet, beyond the focus of the meridian
        (OBLATE, (0, 10, 0, 50), (90, 0)),  # every point
        (SPHERE, (-20, 35, 50, 35), (0, 125)),
        (PROLATE, (-30, 90, 40, 90), (0, 0)),
    ],
)
def test_ties(ellipsoid, ends, point):
    path = tx.between(ellipsoid, *ends, digits=12)
    found = path.nearest(*point)
    assert not found.unique and found.s < path.s * 0.49
    distance = tx.inverse(ellipsoid, *point, found.point.lat, found.point.lon).s
    assert abs(found.distance - distance) < ten(-11) * ellipsoid.ax


@pytest.mark.parametrize("sign", [1, -1])
def test_a_hair_breaks_a_tie(sign):
    found = tx.between(OBLATE, -40, 0, 40, 0, digits=12).nearest(sign * HAIR, 60)
    assert found.unique and found.point.lat * sign > 1
    found = tx.between(OBLATE, 0, 10, 0, 50, digits=12).nearest(sign * (90 - HAIR), 23)
    assert found.unique and abs(found.point.lon - 23) < ten(-11)


def test_a_point_at_the_focus_of_the_path():
    """The equator of 2:2:1 focuses after 45°, so the distance has no term in s²."""
    found = tx.between(OBLATE, -30, 0, 40, 0, digits=8).nearest(0, 45)
    assert (
        found.unique
        and abs(found.point.lat) < ten(-7)
        and abs(found.distance - mp.pi / 2) < ten(-8)
    )


@pytest.mark.parametrize("lon", ["89.99", "90.01"])
def test_two_feet_close_together_across_the_cut_locus(lon):
    """The path cuts the far meridian of a needle at a slight angle, half way along."""
    needle = tx.Ellipsoid(100, 1, 1)
    path = tx.between(needle, -1, 80, 1, 100, digits=12)
    found, tie = path.nearest(0, -Fraction(lon)), path.nearest(0, -90)
    least = min(
        tx.inverse(needle, 0, -Fraction(lon), p.lat, p.lon, digits=12).s
        for p in [path.at(path.s / 2 + step / mp.mpf(1000)) for step in range(-30, 31, 2)]
    )
    assert found.unique and found.distance <= least + ten(-10) and not tie.unique


def test_a_path_of_no_length_and_modifiers():
    found = tx.between(EARTH, 10, 20, 10, 20, system="planetographic+west").nearest(30, "40W")
    assert (found.s, found.point.lon, found.unique) == (0, 20, True)
    assert abs(found.distance - tx.inverse(EARTH, 10, 20, 30, 40, system="geodetic").s) < ten(-26)
    with pytest.raises(tx.InputError, match="lat = 91"):
        tx.between(EARTH, 0, 0, 1, 1).nearest(91, 0)


@pytest.mark.parametrize(
    "seed", [*range(13), 129, 169]
)  # the last two hide a minimum at a tip and a rim
def test_hard_cases(seed):
    assert stress_figures.room("nearest", seed) > 0
