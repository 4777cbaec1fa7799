"""Ten columns without a header end in a12 m12 S12, or in m12 M12 M21."""

import io

import pytest
from geographiclib.geodesic import Geodesic

import triaxmp as tx

PATH = ["lat1", "lon1", "azi1", "lat2", "lon2", "azi2", "s12"]


@pytest.mark.parametrize("radii", [0, 1e-20, -1e-7, -1.2, 2.9])
@pytest.mark.parametrize("radius", [1, 57, 300, 6378137])
@pytest.mark.parametrize("ending", [("a12", "m12", "S12"), ("m12", "M12", "M21")])
def test_the_layout_is_told_for_any_length_and_size(ending, radius, radii):
    answer = Geodesic(radius, 1 / 128).Direct(10, 20, 30, radii * radius, Geodesic.ALL)
    line = " ".join(f"{answer[name]:.15f}" for name in [*PATH, *ending])
    report = tx.check(
        io.StringIO(line),
        tx.Ellipsoid.from_flattening(radius, "1/128"),
        system="geodetic",
        tolerance=1e-12 * radius,
    )
    assert report.scope.graded[-1] == ending[-1]
    assert report, report


def test_a_reduced_length_of_zero_is_not_taken_for_a_scale():
    answer = Geodesic.WGS84.ArcDirect(40, 0, 90, 180, Geodesic.ALL)  # to the conjugate point
    line = " ".join(repr(answer[name]) for name in [*PATH, "a12", "m12", "S12"])
    wgs84 = tx.Ellipsoid.named("wgs84")
    assert tx.check(io.StringIO(line), wgs84, system="geodetic").scope.graded[-1] == "S12"
