"""A table that is not read plainly shows its reading, and one with two plausible readings asks."""

import pytest
from helpers import DATA

C = "convert --from geodetic --to cartesian --body wgs84 --digits 9"
PAIRS = "inverse --system geodetic --body wgs84 --digits 9"
P = "convert --from planetographic+west --to cartesian --body phobos --digits 8"
CHILE = "1799092.12 -5010886.59 -3500334.29"


def table(text):
    path = DATA / "inputs" / text
    return path.read_text() if text[-4] == "." and path.exists() else text.replace("|", "\n")


@pytest.mark.parametrize(
    ("command", "text", "result", "reading"),
    [
        (C, "minus-west.csv", CHILE, "lat -33.5°, lon -70.25° east"),
        (C, "signs.csv", CHILE, "lat -33.5°, lon -70.25° east"),
        (C, "lat-s.csv", CHILE, "lat -33.5°, lon -70.25° east"),
        (C, "radians-comment.txt", "3026586.08 4713628.54 3039710.91", "28.6478897565° (0.5 rad)"),
        (PAIRS, "radians-inverse.txt", " 836185.372", "beta0 28.6478897565°"),
        (P, "gazetteer.csv", "9151.3149 -8095.4956 119.3049", "in the system geodetic+west+360"),
        (P, "crater-axes.csv", "", "ellipsoid 12.5, 12.5, 9.5 in place of phobos"),
        (
            f"{C} --columns lat_ddmm,ns,lon_ddmm,ew",
            "packed.csv",
            "1271587.65 -6250052.98 -23036.26",
            "-78.5°",
        ),
        (C, "lat (ddmmss),lon (dddmm.mm)|-333000,-7015", CHILE, "lat -33.5°, lon -70.25°"),
        (C, "lat,lon,h_ft|0,0,1000", "6378441.80 0.00 0.00", "height 304.8"),
        (C, "lat,lon,elevation|0,0,3", "6378140.00 0.00 0.00", "height 3"),
        (C, "# heights in km|0 0 3", "6381137.00 0.00 0.00", "height 3000"),
        (C, "lat,lon,h,unit,diameter|0,0,3,km,5", "6381137.00 0.00 0.00", "height 3000"),
        (
            C,
            "lat,lon,system|0,0,geocentric",
            "6378137.00 0.00 0.00",
            "geocentric in place of geodetic",
        ),
        (f"{C} --lon-first", "33.5S 70.25W", CHILE, "lat -33.5°, lon -70.25°"),
        (
            P,
            "lat,lon,system|0,-90,Planetocentric  +East  -180 - 180",
            " -11400.0000 ",
            "system geocentric in",
        ),
    ],
)
def test_the_first_row_is_shown_as_it_was_understood(cli, command, text, result, reading):
    outcome = cli(command, table(text))
    assert outcome.status == 0 and result in outcome.out
    assert len(outcome.readings) == 1 and reading in outcome.readings[0]


@pytest.mark.parametrize(
    ("sense", "sign"),
    [
        *(
            (sense, "-")
            for sense in ("-W", "W-", "W -ve", "+E/-W", "E+, W-", "+E-W", "W<0", "- = W")
        ),
        *(
            (sense, "-")
            for sense in ("west negative", "negative for west", "east positive west negative")
        ),
        *(
            (sense, "")
            for sense in ("+W", "-E", "W+/E-", "°W", "positive west", "east is negative")
        ),
    ],
)
def test_every_way_to_give_a_sense(cli, sense, sign):
    assert cli(C, f"lat;lon ({sense})\n-33.5;{sign}70.25\n").out == CHILE + "\n"


@pytest.mark.parametrize(
    "comment",
    [
        "lat, lon in radians, h in km",
        "lat and lon\xa0in\xa0rad and h in km",
        "lat(rad) lon(rad) h (km)",
    ],
)
def test_a_unit_after_a_list_is_that_of_the_list(cli, comment):
    assert cli(C, f"# {comment}\n0.5 1 2\n").out == cli(C, "0.5rad 1rad 2000").out


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("tab-comma.tsv", "48.1 11.5|52.5 13.4"),
        ("48,1\t11,5\t3,5", "48.1 11.5 3.5"),
        ("center.csv", "10 340"),
        ("Northern_Latitude,Center_Latitude,Center_Longitude|11,10,340", "10 340"),
        ("hour.csv", "-33.5 -70.25"),
        ("name,lat (deg),lon (°E),h (m)|A,1,2,3", "1 2 3"),
        ("lat,lon,h,m|1,2,3,4", "1 2 3"),
        ("lat,lon,h,day|1,1082,3,4", "1 2 3"),
        ("lat;lon|1,5;2°30′W", "1.5 -2.5"),
    ],
)
def test_a_plain_reading_is_not_shown(cli, text, same):
    outcome = cli(C, table(text))
    assert (outcome.status, outcome.out, outcome.readings) == (0, cli(C, table(same)).out, [])


def test_an_azimuth_keeps_its_unit_to_itself(cli):
    assert cli("direct", "lat lon azi (rad) s\n1 2 3 4") == cli("direct", "1 2 3rad 4")


def test_a_short_row_is_not_cut_at_its_decimal_comma(cli):
    status, _, err = cli(C, "48,1\t11,5\n52,5\t\n")
    assert status == 1 and "line 2: expected 2" in err


def test_a_line_with_a_tab_in_every_split_is_named(cli):
    assert "line 1" in cli(C, '"1\t2"\n1 2').err


def test_a_later_row_does_not_override_an_option_in_silence(cli):
    rows = "lat,lon,h_km,body,system|1,2,3,,|1,2,3,wgs84,|1,2,3,mars,|1,2,3,io,|1,2,3,,parametric"
    lines = [reading.split(":")[1] for reading in cli(C, table(rows)).readings]
    assert lines == [" line 2", " line 4", " line 6"]


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("packed.csv", "lat_ddmm"),
        ("lat,lon|30.5,7830.00W", "lon_ddmm"),
        ("other-unit.csv", "height_unit"),
        ("day,h,lat,lon|5,12,1,2", "is the column 'h' the height?"),
        ("lat,lon,h,min|1,2,12,30", "is the column 'h' the height?"),
        ("lat,lon (rad)|0.5,1", "is the column 'lat' in the unit of"),
    ],
)
def test_two_plausible_readings_get_a_question(cli, text, question):
    status, _, err = cli(C, table(text))
    assert status and question in err and "--columns" in err


def test_a_kernel_is_read_as_spice_reads_it(cli):
    inputs, command = DATA / "inputs", "inverse 1 2 3 4 --body"
    assert cli(f"{command} phobos --pck {inputs / 'bare-list.tpc'}") == cli(f"{command} phobos")
    assert "bodies: 2101955" in cli(f"{command} bennu --pck {inputs / 'bennu.tpc'}").err
