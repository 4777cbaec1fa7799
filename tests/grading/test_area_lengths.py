"""``check`` grades S12 for a length of any sign. The answers are geographiclib's."""

import pytest
from geographiclib.geodesic import Geodesic

import triaxmp as tx

COLUMNS = "lat1 lon1 azi1 s12 lat2 lon2 S12".split()


@pytest.mark.parametrize("length", [-12e6, -31e6, -5e3, -1e-9, 0.0, -0.0])
@pytest.mark.parametrize(
    "start", [(57, 0, 139), (0, 10, 90), (0, 10, 30), (-20, 170, -100), (90, 30, 50), (10, 20, 0)]
)
def test_a_negative_or_zero_length(start, length):
    answer = Geodesic.WGS84.Direct(*start, length, Geodesic.ALL)
    right = {name: answer[name] for name in COLUMNS}
    wrong = right | {"S12": right["S12"] + 1000}
    report = tx.check(
        [right, wrong],
        ellipsoid=tx.Ellipsoid.named("wgs84"),
        system="geodetic",
        problem="direct",
        tolerance="1e-6",
    )
    assert [row.line for row in report.beyond_tolerance] == [2]
    assert abs(report.maximum("area_error") - 1000) < 1
