"""Nearest points, by stepping off a path at a right angle, and their ties."""

from fractions import Fraction

import pytest
from helpers import (
    EARTH,
    OBLATE,
    PROLATE,
    SHAPES,
    SPHERE,
    SYSTEMS,
    TRIAXIAL,
    gap,
    half_ellipse,
    real,
    ten,
    xyz,
)
from mpmath import mp

import triaxmp as tx
from benchmarks import stress_segments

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


@pytest.mark.parametrize("half", ["1e-10", "1e-20", "1e-60"])
def test_a_tie_on_a_path_too_short_for_the_digits(half):
    path = tx.between(SPHERE, f"-{half}", 0, half, 0, digits=6)
    assert path.nearest(0, 80).unique and not path.nearest(0, 100).unique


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


@pytest.mark.parametrize(
    ("slant", "hair"),
    [
        ("0.01", Fraction(1, 10**13)),
        *(pytest.param(slant, HAIR, marks=pytest.mark.thorough) for slant in ("1", "1e-3", "1e-6")),
    ],
)
def test_two_feet_close_together_across_the_cut_locus(slant, hair):
    """The path cuts the point's far meridian at a slight angle, and has a foot on each side of that."""
    path = tx.between(tx.Ellipsoid(9, 1, 1), f"-{slant}", 80, slant, 100, digits=12)
    before, tie, after = (path.nearest(0, -90 + offset) for offset in (hair, 0, -hair))
    assert before.unique and after.unique and not tie.unique
    assert abs(before.s + after.s - path.s) < ten(-11) and after.s - before.s > real(slant) / 100


@pytest.mark.parametrize(
    ("axes", "ends", "point", "quarter"),
    [
        ((3, 2, 1), (0, 0, 0, 180), (0, 90), (2, 1)),
        ((3, 2, 1), (0, -90, 0, 90), (0, 180), (3, 1)),
        ((2, 2, 1), (0, 0, 0, 180), (0, 90), (2, 1)),
    ],
)
def test_a_path_from_one_axis_to_its_antipode(axes, ends, point, quarter):
    """The distance is stationary at both ends, and least at the pole half way."""
    path = tx.between(tx.Ellipsoid(*axes), *ends, digits=12)
    found = path.nearest(*point)
    assert found.unique and abs(found.s - path.s / 2) < ten(-11)
    assert abs(found.distance - half_ellipse(*quarter) / 2) < ten(-11)


def test_a_path_that_leaves_the_equator_between_two_of_its_points():
    path = tx.between(OBLATE, 0, -80, 0, 80, digits=12)
    middle = path.at(path.s / 2)
    found = path.nearest(90 if middle.lat > 0 else -90, 0)
    assert abs(middle.lat) > 30 and abs(found.s - path.s / 2) < ten(-11)


@pytest.mark.parametrize("lat", ["-1e-8", "-1e-4", "-1e-2", "-1"])
def test_a_minimum_inside_the_rim_of_a_disc(lat):
    path = tx.between(tx.Ellipsoid(1000, 1000, 1), -90, 0, 0, 0, system="geodetic", digits=12)
    found = path.nearest(lat, "0.172")
    last = [path.at(path.s - step / mp.mpf(500)) for step in range(8)]
    options = {"system": "geodetic", "digits": 12}
    least = min(tx.inverse(path.ellipsoid, lat, "0.172", p.lat, p.lon, **options).s for p in last)
    assert found.distance <= least + ten(-9)


def test_a_minimum_beyond_the_tip_of_a_needle():
    """The start is a minimum too, as the point is at a right angle from it."""
    needle = tx.Ellipsoid(100, "1.1", 1)
    path = tx.between(needle, "55.7024", 0, "-55.702400007", 180)
    point = "-47.454930519178", "-14.007448279082"
    assert path.nearest(*point).distance < tx.inverse(needle, *point, -90, 14).s < 0.2


def test_the_tip_of_a_needle_magnifies_no_error():
    assert stress_segments.margin("nearest", 1918) > 10


def test_a_path_of_no_length_and_modifiers():
    found = tx.between(EARTH, 10, 20, 10, 20, system="planetographic+west").nearest(30, "40W")
    assert (found.s, found.point.lon, found.unique) == (0, 20, True)
    assert abs(found.distance - tx.inverse(EARTH, 10, 20, 30, 40, system="geodetic").s) < ten(-26)
    with pytest.raises(tx.InputError, match="lat = 91"):
        tx.between(EARTH, 0, 0, 1, 1).nearest(91, 0)


@pytest.mark.parametrize(
    "seed", [*range(13), *(pytest.param(seed, marks=pytest.mark.thorough) for seed in (129, 169))]
)
def test_hard_cases(seed):
    assert stress_segments.margin("nearest", seed) > 0
