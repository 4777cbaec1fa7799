"""No part of an answer goes ungraded without a word, and no report hides a failure."""

import math
from fractions import Fraction

import pytest
from geographiclib.geodesic import Geodesic
from helpers import SPHERE, TRIAXIAL

import triaxmp as tx
from triaxmp.batch.runner import Runner
from triaxmp.plots.studies import sweep_figure
from triaxmp.studies import error_map, worst_case
from triaxmp.studies.runners import time_limit

WGS84 = {"ellipsoid": tx.Ellipsoid.named("wgs84"), "system": "geodetic"}
ROUND = {"ellipsoid": SPHERE, "system": "geodetic"}
CASES = {"direct": (0, 0, 90, 1), "inverse": (0, 0, 0, 90), "from-cartesian": (8, 0, 0)}


def row_for(kind, returned, **options):
    (row,) = tx.sweep(kind, methods=lambda *_: returned, cases=[CASES[kind]], **ROUND | options)
    return row


@pytest.mark.parametrize(
    ("kind", "others", "keys"),
    [
        ("direct", {"lat2": 0}, "lng_deg_out L2 lon_out h"),
        ("inverse", {"azi1": 90, "azi2": 90}, "metres d len m s_AB x"),
        ("from-cartesian", {"lat": 0, "lon": 0}, "ellh el s"),
    ],
)
def test_a_key_that_may_be_a_missing_result_is_a_failure(kind, others, keys):
    for key in keys.split():
        failure = row_for(kind, others | {key: 0.0}).failure
        assert f"the key {key!r} is not understood; name the results " in failure


@pytest.mark.parametrize(
    ("kind", "function", "mask", "note"),
    [
        ("inverse", Geodesic.WGS84.Inverse, Geodesic.DISTANCE, "s, and not on azimuth0, azimuth1"),
        (
            "direct",
            Geodesic.WGS84.Direct,
            Geodesic.LATITUDE | Geodesic.LONGITUDE,
            "lat1, lon1, and not on azimuth1",
        ),
    ],
)
def test_a_partial_answer_is_graded_and_said_to_be_partial(kind, function, mask, note):
    def partial(*inputs):
        return function(*inputs, mask)

    swept = tx.sweep(kind, methods=partial, cases=[(10, 20, 30, 40)], **WGS84)
    found = worst_case(kind, partial, trials=2, **WGS84)
    assert swept.rows[0].error < 1e-8
    assert swept.notes == found.notes == (f"partial is graded on {note}.",)


@pytest.mark.parametrize(
    ("kind", "returned", "cause"),
    [
        *(("direct", (0,) * count, "and not lat1, lon1, azimuth1") for count in (0, 4, 5, 6)),
        ("inverse", (90, 90, 2.5 * math.pi, 1.0), "and not azimuth0, azimuth1, s"),
        ("direct", {"x1": 1.0}, "it has only x1"),
        ("direct", {"lat1": 0, "lon1": 0, "z1": 1.0}, "or x1, y1 and z1"),
        ("direct", {"S12": 1.0}, "and not lat1, lon1, azimuth1"),
    ],
)
def test_an_answer_of_no_known_form_is_a_failure(kind, returned, cause):
    assert cause in row_for(kind, returned, ellipsoid=TRIAXIAL).failure


def test_our_own_names_count_the_ends_from_zero():
    true = Geodesic.WGS84.Inverse(10, 20, 30, 40)
    for key, theirs in (("azimuth1", "azi2"), ("azimuth0", "azi1"), ("azi1", "azi1")):
        answer = {key: true[theirs], "s": true["s12"]}
        options = {"cases": [(10, 20, 30, 40)], **WGS84}
        tx.testing.assert_accurate("inverse", lambda *_, answer=answer: answer, "1e-8", **options)


def short_in_the_north(lat, lon, height):
    radius = 5 + height
    across = radius * math.cos(math.radians(lat))
    position = (
        across * math.cos(math.radians(lon)),
        across * math.sin(math.radians(lon)),
        radius * math.sin(math.radians(lat)),
    )
    return position[:1] if 60 < lat < 80 else position


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("latitudes", [(70, 75, 10, 20), (10, 70, 20, 75)])
def test_an_answer_that_is_short_on_some_cases_is_a_failure(latitudes, jobs):
    options = {"cases": [(lat, 0) for lat in latitudes], "runner": Runner(jobs), **ROUND}
    (row,) = tx.sweep("to-cartesian", methods=short_in_the_north, **options)
    assert (row.error, row.failures, row.worst_case) == (None, 2, (70, 0, 0))
    assert row.failure == "it gave only x, but on other cases also y, z"


def test_a_search_finds_a_short_answer_and_its_call_repeats_it():
    with pytest.raises(AssertionError, match="it gave only x") as raised:
        tx.testing.assert_accurate("to-cartesian", short_in_the_north, 1, trials=200, **ROUND)
    with pytest.raises(AssertionError, match="fails on 1 of 2 cases"):
        eval(str(raised.value).splitlines()[-1])


def test_a_map_has_ordinary_latitudes_and_shows_a_short_answer():
    found = error_map(short_in_the_north, kind="to-cartesian", decades=1, **ROUND)
    assert {lat for lat, _ in found.failures} == {70}


def test_a_plot_marks_the_rows_with_failures():
    for kind, options in (
        ("to-cartesian", {"methods": short_in_the_north, "cases": [(70, 0), (10, 0)], **ROUND}),
        ("formula", {"methods": lambda x, ctx: 1 / x, "cases": [0]}),
    ):
        axes = sweep_figure(kind, tx.sweep(kind, 15, **options).rows).axes[0]
        (crosses,) = (line for line in axes.lines if line.get_label() == "failed on some cases")
        assert list(crosses.get_xdata()) == [53] and math.isfinite(crosses.get_ydata()[0])


def test_the_report_tells_of_calls_that_were_given_less_time(monkeypatch):
    def endless(x, y, z, ctx):
        while True:
            pass

    monkeypatch.setattr(time_limit, "SECONDS", 0.1)
    (note,) = tx.sweep("from-cartesian", 15, methods=endless, cases=[(1, 0, 0), (2, 0, 0)]).notes
    assert "ran out after 0.1 s" in note and "one was given only 0.05 s" in note


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ranges": {"lat0": (2, 1)}}, "range of lat0 is reversed"),
        ({"ranges": {"x": (1, 2)}}, "each of lat0, lon0, azimuth0, s"),
        ({"cases": [(1, 2)]}, "lat0, lon0, azimuth0, s"),
        ({"cases": [(91, 0, 0, 1)]}, "lat0 = "),
    ],
)
def test_messages_have_the_names_of_the_system(options, message):
    with pytest.raises(tx.InputError, match=message):
        tx.sweep("direct", methods=lambda *_: 0, **options, **ROUND)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_latitude_that_is_rounded_past_a_pole_is_the_pole(sign):
    def row_at(lat):
        options = {"cases": [(0, 0, 8 * sign)], **ROUND}
        return tx.sweep("from-cartesian", methods=lambda *_: (sign * lat, 0, 3), **options).rows[0]

    assert row_at(math.nextafter(90, 91)).error == 0
    assert "it has the latitude" in row_at(90 + Fraction(1, 10**12)).failure
