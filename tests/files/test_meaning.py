"""Whatever in a table could affect the answer is used, or named on standard error, or refused."""

import csv
import io
import json
from fractions import Fraction

import pytest
from helpers import DATA, EARTH, TRIAXIAL, real, ten, turn
from mpmath import mp

import triaxmp as tx

DIRECT, INVERSE = "direct", "inverse"
CONVERT = "convert --from geodetic --to cartesian"
FIELDS = {
    DIRECT: "beta0 lam0 alpha0 s",
    INVERSE: "beta0 lam0 beta1 lam1",
    CONVERT: "lat lon height",
}
PI, HALF_PI = "3.14159265358979323846264338327950288419", "1.57079632679489661923132169163975144"


def read(cli, command, text, *options):
    """The inputs as the output repeats them, the status and standard error."""
    data = (DATA / "inputs" / text).read_bytes() if text[-4:] in (".csv", ".txt") else text
    status, out, err = cli([*command.split(), "--digits", 10, "--format", "csv", *options], data)
    rows = list(csv.DictReader(io.StringIO(out)))
    return (
        [" ".join(row.get(name, "0") for name in FIELDS[command].split()) for row in rows],
        status,
        err,
    )


def distances(*cases):
    return [
        (DIRECT, f"lat,lon,azi,{name}\n1,2,3,{s}\n", f"1 2 3 {metres}") for name, s, metres in cases
    ]


def points(expected, *texts):
    return [(CONVERT, text.replace("|", "\n"), expected) for text in texts]


QUIET = [
    (DIRECT, "unit-kilometres.csv", "0 0 90 1000000"),
    (DIRECT, "units-row.csv", "0 0 90 1000000"),
    (DIRECT, "hex-floats.txt", "10 20 30 1000"),
    *points("10 20 30", "comment-header-lon-first.txt"),
    *points("12.51 -45.25 0", "split-angles.csv", "blank-separated-dms.csv"),
    *points("-33.5 -70.5 0", "hemisphere-columns.csv"),
    *points("0 0 3000", "height-name.csv"),
    *points("10 20 0", "decimal-degrees.csv"),
    *distances(
        ("dist_km", 2, 2000),
        ("DistanceKm", 2, 2000),
        ("distkm", 2, 2000),
        ("km_dist", 2, 2000),
        ("s/km", 2, 2000),
        ("Distance in miles", 2, "3218.688"),
        ("length [statute miles]", 1, "1609.344"),
        ("range_nmi", 2, 3704),
        ("Distance (nautical miles)", 2, 3704),
        ("distance_yd", 100, "91.44"),
        ("s12_feet", 1000, "304.8"),
        ("s (US survey feet)", 3937, 1200),
        ("s (mm)", 1500, "1.5"),
        ("s (Mm)", 2, 2000000),
        ("geodesic_distance_m", 2, 2),
        ("S12", 2, 2),
        ("s", "2 km", 2000),
        ("s,unit", "2,km", 2000),
        ("s,distance_units", "2,Miles", "3218.688"),
    ),
    *(
        (DIRECT, text.replace("|", "\n"), "10 20 30 4000")
        for text in (
            "start_lat_dd,start_lon_dd,initial_bearing,distance_km|10,20,30,4",
            "origin_lat;origin_lon;fwd_az;dist;final_bearing;back_az|10;20;30;4000;1;2",
            "StartLatitude,StartLongitude,Azimuth (deg clockwise from north),Length|10,20,30,4000",
            "lat,lon,azi,s|[deg],[deg],[deg],[km]|10,20,30,4",
            "name,lat,lon,azi,s|,°,°,°,km|A,10,20,30,4",
            "name lat lon azi s|deg deg deg km|A 10 20 30 4",
            "lat,lon,azi,s|,,,km|10,20,30,4",
            "name,lat,lon,azi,s|-,-,-,-,km|A,10,20,30,4",
            "lat,lon,azi,s|# deg,deg,deg,km|10,20,30,4",
            "# deg deg deg km|10 20 30 4",
            "deg deg deg km|10 20 30 4",
            "# units: km, deg, deg, deg|# s azi lon lat|4 30 20 10",
            "# distances in km|lat,lon,azi,s|10,20,30,4",
            "# Units: km|10 20 30 4",
            "# All lengths are given in kilometres.|10 20 30 4",
            "# lat, lon and azi in degrees, s in km|10 20 30 4",
            "# angles: degrees; distance: km|10 20 30 4",
            "# lat lon azi s(km)|10 20 30 4",
            "# lat [deg] lon [deg] azi [deg] s [km]|10 20 30 4",
            "lat (arcsec),lon (arcmin),azi (gon),s|36000,1200,100/3,4000",
            "0x1.4p3 2.`20.*^1 0.3D2 4000._dp",
        )
    ),
    *(
        (INVERSE, f"{header}\n{row}", "1 2 3 4")
        for header, row in (
            ("origin_lat,origin_lon,dest_lat,dest_lon", "1,2,3,4"),
            ("dropoff_longitude,dropoff_latitude,pickup_longitude,pickup_latitude", "4,3,2,1"),
            ("lat_a,lon_a,lat_b,lon_b", "1,2,3,4"),
            ("p2_lat,p2_lon,p1_lat,p1_lon,distance_km", "3,4,1,2,9"),
            ("lat1,NS,lon1,EW,lat2,NS,lon2,EW", "1,N,2,E,3,N,4,E"),
            ("lat1,lon1,lat2,lon2,lat2_hem,lat1_hem", "1,2,3,4,N,N"),
        )
    ),
    *points(
        "10 20 30",
        *(
            f"lat,lon,{name}|10,20,30"
            for name in ("elev_m", "HAE", "ele", "ellipsoidal height (m)", "ellHt")
        ),
        "lat [degrees_north],lon [degrees_east],Height above ellipsoid|10,20,30",
        "geodetic_latitude,geocentric_x,lon,alt_km|10,a,20,0.03",
        "lat,lon,h,lat_error,lat_min,lat_max,id|10,20,30,1,2,3,4",
        "lats,lons,h|10,20,30",
        "lon_west,Latitude (°S),h|-20,-10,30",
        "lat,lon,h|degrees_north,degrees_west,m|10,-20,30",
        "# lon lat h|# made by a survey|20 10 30",
        "# Columns: longitude, latitude and height|20 10 30",
        "# the columns are lon, lat, height|20,10,30",
        "#lon,lat,h|20 10 30",
        "% h lon lat|30 20 10",
        "// lon lat h|20 10 30",
        "# 1:lon 2:lat 3:height|20 10 30",
        "# Column 1: Longitude (deg)|# Column 2: Latitude (deg)|# Column 3: Height (km)|20 10 0.03",
        "# lon lat h (km)|20 10 0.03",
        "# lat lon|10 20 30",
        "# a survey of the north face|10 20 30",
        'lat lon h|"A" 10 20 30',
        '"","lat","lon","h"|"1",10,20,30',
    ),
    *points(
        "-12.51 -45.25 0",
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW|12,30,36,S,45,15,0,W",
        "latd,latm,lats,latNS,longd,longm,longs,longEW|12,30,36,S,45,15,0,W",
        "lat,min,sec,hem,lon,min,sec,hem|12,30,36,south,45,15,,west",
        "lat_degrees,lat_minutes,lon_degrees,lon_minutes|-12,30.6,-45,-15",
        "lon_dir,lat_dir,lat,lon|W,S,12.51,45.25",
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef|12.51,S,45.25,W",
        "lat,N/S,lon,E/W|12.51,s,45.25,w",
        "lat lon|12 30 36 S 45 15 00 W",
        "12 30 36 S 45 15 00 W",
        "S 12 30 36 W 45 15 0",
        "45 15 W 12 30.6 S",
        "12.51,S,45.25,W",
        "12.51 S 45.25 W",
        "-12 30 36,-45 15 00",
        "12 30 36 S;45 15 00 W",
        "12 30 36 S\t45 15 00 W",
    ),
    *points("-0.5 -0.5 0", "lat_deg,lat_min,lon_deg,lon_min|-0,30,0,-30"),
]


@pytest.mark.parametrize(("command", "text", "expected"), QUIET, ids=repr)
def test_what_is_understood_is_used_quietly(cli, command, text, expected):
    assert read(cli, command, text) == ([expected], 0, "")


NAMED = [
    (CONVERT, "unit-feet.csv", ["0 0 914.4"], "above the ellipsoid"),
    (CONVERT, "row-names.txt", ["10.5 20 0", "11.5 21 0"], "numbers the columns"),
    (CONVERT, "cyrillic.csv", ["55.5 37.5 0"], "--encoding"),
    (DIRECT, "numbered-header.csv", ["0 1 2 3", "10.5 20 30 1000"], "pandas"),
    (DIRECT, ",0,1,2,3|0,10,20,30,40", ["10 20 30 40"], "numbers the columns"),
    (DIRECT, "X1,X2,X3,X4|10,20,30,40", ["10 20 30 40"], "numbers the columns"),
    (DIRECT, "A 10 20 30 40|B 1 2 3 4", ["10 20 30 40", "1 2 3 4"], "names of the rows"),
    (CONVERT, "  lat lon|1 10.5 20|2 11.5 21", ["10.5 20 0", "11.5 21 0"], "names of the rows"),
    (CONVERT, '"1" 10.5 20', ["10.5 20 0"], "names of the rows"),
    (CONVERT, "1 5 6|2 5 6|3 5 6", ["1 5 6", "2 5 6", "3 5 6"], "looks like row numbers"),
    (CONVERT, "1 2 3|4 5", ["1 2 3", "4 5 "], "some have none"),
    (CONVERT, "lat,lon,topo|1,2,3", ["1 2 0"], "'topo'"),
    (CONVERT, "airport_lat,airport_lon|1,2", ["1 2 0"], "'airport_lat' is taken as lat"),
    (CONVERT, "lat,foo,lon|1,S,2", ["1 2 0"], "'foo' seems to hold hemispheres"),
    (CONVERT, "lat,lon,h,foo|1,2,3,ft", ["1 2 3"], "'foo' seems to hold units"),
    (CONVERT, "lat,lon,target|1,2,Phobos", ["1 2 0"], "'target' seems to hold bodies"),
    (CONVERT, "lat,lon,kind|1,2,geocentric", ["1 2 0"], "'kind' seems to hold systems"),
    (CONVERT, "lat,lon,datum|1,2,NAD27", ["1 2 0"], "'datum' is not used"),
    (CONVERT, "lat,lon,flattening|1,2,0.1", ["1 2 0"], "'flattening' is not used"),
    (CONVERT, "lat_wgs84,lon_wgs84|1,2", ["1 2 0"], "--body"),
    (CONVERT, "lat,lon,h,elev_ft|1,2,3,4", ["1 2 3"], "not 'elev_ft'"),
    (CONVERT, "# longitude first|1 2", ["1 2 0"], "line 1"),
    (CONVERT, "# we give the longitude, and after it the latitude|1 2", ["1 2 0"], "line 1"),
    (CONVERT, "# longitudes are positive west|1 2", ["1 2 0"], "line 1"),
    (CONVERT, "# planetocentric coordinates|1 2", ["1 2 0"], "line 1"),
    (CONVERT, "# body: Phobos|1 2", ["1 2 0"], "line 1"),
    (CONVERT, "# a = 3396190|1 2", ["1 2 0"], "line 1"),
    (DIRECT, "lat,lon,azi,s,height|1,2,3,4,5", ["1 2 3 4"], "on the surface"),
    (DIRECT, "lat,lon,azi,dist_nm|1,2,3,2", ["1 2 3 3704"], "nautical miles"),
    (DIRECT, "# the last number counts km along the track|1 2 3 4", ["1 2 3 4"], "line 1"),
    (DIRECT, "# Survey 7 (distances in km)|1 2 3 4", ["1 2 3 4000"], "line 1"),
    (DIRECT, "1 2 3 4|# distances in km|1 2 3 4", ["1 2 3 4", "1 2 3 4000"], "from here on"),
    (DIRECT, "1 2 3 4|# distances in km", ["1 2 3 4"], "line 2"),
    (DIRECT, "name,lat,lon,azi,s|Total,1,2,3,4", ["1 2 3 4"], "summary of"),
    (DIRECT, "1 2 3 4 # km", ["1 2 3 4"], "comment after a row"),
    (DIRECT, "Survey of the coast, part 2|1 2 3 4", ["1 2 3 4"], "title"),
    (DIRECT, "id,lat,lon,azi,s|#1,1,2,3,4|2,1,2,3,5", ["1 2 3 5"], "line 2"),
]


@pytest.mark.parametrize(("command", "text", "expected", "note"), NAMED, ids=repr)
def test_what_is_in_doubt_is_named(cli, command, text, expected, note):
    found, status, err = read(cli, command, text.replace("|", "\n"))
    assert (found, status) == (expected, 0) and note in err


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        (DIRECT, "lat,lon,azi,Distance (furlongs)|1,2,3,4", "'furlongs'"),
        (DIRECT, "lat,lon,azi,dist_furlongs|1,2,3,4", "'furlongs'"),
        (DIRECT, "lat,lon,azi,s|deg,deg,deg,furlong|1,2,3,4", "'furlong'"),
        (DIRECT, "# deg deg deg furlong|1 2 3 4", "'furlong'"),
        (DIRECT, "# lat lon azi s(furlong)|1 2 3 4", "'furlong'"),
        (DIRECT, "# distances in furlongs|1 2 3 4", "'furlongs'"),
        (DIRECT, "lat,lon,azi (mil),s|1,2,3,4", "'mil'"),
        (DIRECT, "lat,lon,azimuth from south,s|1,2,3,4", "'south'"),
        (DIRECT, "lat,lon,azi,s (deg)|1,2,3,4", "cannot be s in deg"),
        (DIRECT, "lat,lon,azi,s_m|deg,deg,deg,km|1,2,3,4", "m and km"),
        (DIRECT, "lat,lon,back_azimuth,s|1,2,3,4", "no column for alpha0"),
        (DIRECT, "lat,lon,magnetic_bearing,s|1,2,3,4", "no column for alpha0"),
        (DIRECT, "geodetic_lat,lon,azi,s|1,2,3,4", "choose the geodetic system"),
        (CONVERT, "lat (mils),lon (mils)|1230,4515", "'mils'"),
        (CONVERT, "lat,lon,depth|1,2,3", "the height?"),
        (CONVERT, "lat,lon,radius|1,2,3", "the height?"),
        (CONVERT, "# lon lat|1 2 3", "has 3 cells"),
        (CONVERT, "lat_deg,lat_sec,lon|1,2,3", "no minutes"),
        (CONVERT, "flat,late,lon|1,2,3", "--columns"),
        (CONVERT, "x,y|1,2", "--columns"),
    ],
    ids=repr,
)
def test_what_cannot_be_told_is_refused(cli, command, text, cause):
    found, status, err = read(cli, command, text.replace("|", "\n"))
    assert (found, status, err.count("\n")) == ([], 2, 1) and cause in err


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        *(
            (DIRECT, f"lat,lon,azi,s|{error},2,3,4|1,2,3,4", error)
            for error in ("#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#WERT!", "#NV", "#####")
        ),
        (DIRECT, "#REF! 2 3 4|1 2 3 4", "#REF!"),
        (DIRECT, "ERROR: line 1: no answer|1 2 3 4", "line 1"),
        (CONVERT, "1 2 #N/A|1 2 3", "#N/A"),
        (CONVERT, "1\t2\t####|1\t2\t3", "####"),
        (CONVERT, "lat,NS,lon|1,W,2|1,N,2", "must be N or S"),
        (CONVERT, "lat,NS,lon|1,,2|1,N,2", "must be N or S"),
        (CONVERT, "lat,NS,lon|-1,S,2|1,N,2", "minus sign"),
        (CONVERT, "lat,NS,lon|1N,S,2|1,N,2", "contradicts"),
        (CONVERT, "lat_deg,lat_min,lon|1.5,2,3|1,2,3", "fraction"),
        (CONVERT, "lat_deg,lat_min,lon|1,60,3|1,2,3", "below 60"),
        (CONVERT, "lat_deg,lat_min,lon|1,-2,3|1,2,3", "minus sign"),
        (CONVERT, "lat_dms,lon_dms|12.3036,4|12:30:36,4", "packed"),
        (CONVERT, "lat,lon,h,unit|1,2,3,cubit|1,2,3,m", "'cubit'"),
        (CONVERT, "lat_rad,lon_rad|1.5708,0|1.5,0", "π/2"),
        (CONVERT, "body,lat,lon|vulcan,1,2|io,1,2", "vulcan"),
        (CONVERT, "system,lat,lon|utm,1,2|geodetic,1,2", "utm"),
    ],
    ids=repr,
)
def test_a_bad_row_fails_in_its_place(cli, command, text, cause):
    status, out, err = cli(command, text.replace("|", "\n"))
    bad, good = out.splitlines()
    assert status == 1 and bad.startswith("ERROR") and "ERROR" not in good and cause in err


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("20 10 30", "lon,lat,height"),
        ("20 10 30", "lon lat h"),
        ("New York,20,7,10,0.03", "name,lon,-,lat,height_km"),
        ("p,q,r|20,10,30", "lon,lat,height"),
        ("lat,lon,h|20,10,30", "lon,lat,height"),
        ("# lat lon h|20,10,30", "lon,lat,height"),
        ("X;Y;Z (km)|20;10;0,030", "lon,lat,height"),
        ("p,q,r|deg,deg,km|20,10,0.03", "lon,lat,height"),
        ("p,q,r (furlong)|20,10,30", "lon,lat,height_m"),
        ("A title|Y,X,depth,h|10,20,5,30", "lat=Y,lon=x"),
        ("Y,X,Z|10,20,30", "Y=lat,X=lon,Z=height"),
        ("7 20 10 30", "lat=3,lon=2,h=4"),
        ("10 0 0 20 0 0 30", "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,h"),
        ('{"p": 20, "q": 10, "h": 30}', "lon=p,lat=q"),
        ("[20, 10, 30]", "lon,lat,h"),
    ],
    ids=repr,
)
def test_columns_settle_it(cli, text, columns):
    assert read(cli, CONVERT, text.replace("|", "\n"), "--columns", columns) == (
        ["10 20 30"],
        0,
        "",
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--columns lat,foo,h", "no column for lon"),
        ("--columns lat=Y,lon=X", "p, q, r"),
        ("--columns lat=1,lon", "every column"),
        ("--columns lat,lon,h,a,b,c", "3 columns"),
        ("--encoding klingon", "klingon"),
        ("--encoding base64", "base64"),
    ],
)
def test_wrong_options(cli, options, cause):
    _, status, err = read(cli, CONVERT, "p,q,r\n1,2,3\n", *options.split())
    assert status and cause in err


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Северный пункт", "cp1251"),
        ("Łódź", "cp1250"),
        ("東京タワー", "shift_jis"),
        ("Zürich", "mac_roman"),
        ("Σ", "utf-16-be"),
    ],
)
def test_encodings(cli, name, encoding):
    text, command = f"name,lat,lon\n{name},1,2\n", f"{CONVERT} --format csv"
    status, out, err = cli(f"{command} --encoding {encoding}", text.encode(encoding))
    assert (status, err) == (0, "") and name in out
    _, out, err = cli(command, text.encode(encoding))
    assert "--encoding" in err or name in out
    if not encoding.startswith("utf"):
        assert (
            cli(command, f"# coding: {encoding}\n{text}".encode(encoding))[1:]
            == cli(command, text)[1:]
        )
    assert "--encoding" in cli(f"{command} --encoding ascii", text.encode()).err


def test_a_code_page_is_detected(cli):
    assert (
        "Северный пункт"
        in cli(f"{CONVERT} --format csv", (DATA / "inputs/cyrillic.csv").read_bytes()).out
    )


def test_json_values_keep_their_types(cli):
    carried = (
        '"id": 12, "ok": true, "tags": [1, 2.50, {"a": "1"}], "n": null, "big": 1e400, "t": " 7"'
    )
    status, out, err = cli(
        f"{CONVERT} --format jsonl", f'{{"lat": 10, "lon": 20, "h": 0, {carried}}}'
    )
    assert (
        (status, err) == (0, "")
        and out.startswith("{" + carried)
        and json.loads(out)["lat"] == "10"
    )


@pytest.mark.parametrize(
    ("text", "options", "s"),
    [
        ("system-column.csv", "--body phobos", "4586.2003869"),
        ("body-column.csv", "", "4695.6621537"),
        ("flattening-columns.csv", "--system geodetic", "1613126.330"),
        (
            "a,inv_f,lat0,lon0,lat1,lon1|3396190,169.8944,10,20,30,40",
            "--system geodetic",
            "1613126.330",
        ),
        ("semi_major_axis,b,lat0,lon0,lat1,lon1|2,1,0,0,0,10", "", "0.34906585"),
        ("Body,lat0,lon0,lat1,lon1|,10,20,30,40", "--body phobos", "4695.6621537"),
    ],
)
def test_a_rows_own_ellipsoid_and_system(cli, text, options, s):
    data = (
        (DATA / "inputs" / text).read_text() if text.endswith(".csv") else text.replace("|", "\n")
    )
    status, out, err = cli(f"inverse {options}", data)
    assert (status, err) == (0, "") and round(
        Fraction(out.split()[2]), len(s.partition(".")[2])
    ) == Fraction(s)


@pytest.mark.parametrize(
    ("command", "table", "options"),
    [
        ("direct", "lat,lon,azi,s|10,20,30,4000", "--system geodetic"),
        ("convert --from parametric --to cartesian", "lat,lon|10,20", "--from geodetic"),
        ("convert --from parametric --to geocentric", "lat,lon|10,20", "--from geodetic"),
        ("convert --from cartesian --to parametric", "x,y,z|9e3,9e3,9e3", "--to geodetic"),
    ],
)
def test_columns_do_what_the_options_do(cli, command, table, options):
    header, row = table.split("|")
    own = cli(command, f"body,system,{header}\nphobos,geodetic,{row}\n")
    assert own == cli(f"{command} {options} --body phobos", f"{header}\n{row}\n") and not own.status


def test_a_sweep_takes_each_rows_ellipsoid_and_system(cli):
    start = tx.line(TRIAXIAL, 31, 47, 55, system="geodetic", digits=60)
    end, command = start.at(1), "sweep geodesic --input - --precision 33 --steps 20 --format csv"
    point = tx.convert(TRIAXIAL, 31, 47, source="geodetic", target="ellipsoidal", digits=50)
    other = tx.from_cartesian(TRIAXIAL, end.x, end.y, end.z, digits=50)
    alpha = tx.inverse(TRIAXIAL, point.lat, point.lon, other.lat, other.lon, digits=50).text(
        "alpha0"
    )
    own = cli(command, "ax,ay,b,system,lat,lon,azi,s\n3,2,1,geodetic,31,47,55,1\n")
    assert own == cli(
        f"{command} --axes 3 2 1", f"{point.text('lat')} {point.text('lon')} {alpha} 1"
    )
    assert not own.status


def test_units_where_that_of_the_axes_is_not_known(cli):
    plain = cli("direct --axes 13 11 9", "10 20 30 4").out
    status, out, err = cli("direct --axes 13 11 9", "lat,lon,azi,s_km\n10,20,30,4")
    assert (status, out) == (0, plain) and "semi-axes are assumed to be too" in err
    assert cli("direct", "ax_km,ay_km,b_km,lat,lon,azi,s_m\n13,11,9,10,20,30,4000") == (
        0,
        plain,
        "",
    )
    command = "convert --from cartesian --to geodetic"
    assert "different units" in cli(f"{command} --axes 3 2 1", "x_km,y_m,z_m\n1,2,3").err
    assert "z has no unit" in cli(command, "x_km,y_km,z\n1,2,3").err


@pytest.mark.parametrize(
    ("text", "axes", "values"),
    [
        ("units-comment.txt", EARTH, ("0.5", "0.2", "0.3", 10**6)),
        # Next to the unstable ellipse, an error in the azimuth grows by 40 digits.
        ("lat_rad,lon_rad,azi_rad,s|0.2,0,1e-60,900", TRIAXIAL, ("0.2", 0, "1e-60", 900)),
        (f"# angles in radians|0.2 1e40 {PI} 400", TRIAXIAL, ("0.2", "1e40", PI, 400)),
        (f"{HALF_PI}rad 1e-30rad 0.3rad 1e-29", TRIAXIAL, (HALF_PI, "1e-30", "0.3", "1e-29")),
    ],
)
def test_radians_keep_the_promise(cli, text, axes, values):
    data = (
        (DATA / "inputs" / text).read_text() if text.endswith(".txt") else text.replace("|", "\n")
    )
    status, out, err = cli(f"direct --digits 40 --axes {axes.ax} {axes.ay} {axes.b}", data)
    true = tx.direct(axes, *(mp.degrees(real(angle)) for angle in values[:3]), values[3], digits=60)
    assert (status, err) == (0, "")
    assert max(map(turn, out.split(), (true.beta, true.lam, true.alpha))) < ten(-40)


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("direct", "name,lat,NS,lon,azi,s,unit\nA,1,S,2,3,4,km\n"),
        ("inverse", "body,lat1,lon1,lat2,lon2,s\nio,1,2,3,4,5\n"),
    ],
)
def test_our_output_reads_back_the_same(cli, command, text):
    for form in ("csv", "tsv", "jsonl"):
        assert cli(command, cli(f"{command} --format {form}", text).out) == cli(command, text)


def test_joined_files_with_commented_headers(cli):
    text = "# lat lon h\n10 20 30\n# lon lat h_km\n20 10 0.03\n"
    assert read(cli, CONVERT, text) == (["10 20 30"] * 2, 0, "")
