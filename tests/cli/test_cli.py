import csv
import io
import json
import os
import subprocess

import pytest
from helpers import COMMAND, DATA, ENVIRONMENT, real, reference, ten, turn

GOOD = "10 20 30 1000\n"


def test_the_main_example(cli):
    row = reference("direct")[0].values[0]
    status, out, err = cli("direct -8.5717 21.5181 152.7158 11208075.8450527 --digits 50")
    assert (status, err) == (0, "")
    for text, name in zip(out.split(), ("beta1", "lam1", "alpha1"), strict=True):
        assert turn(text, row[name]) < ten(-50) and len(text.partition(".")[2]) == 48


@pytest.mark.parametrize(
    ("command", "results"), [("direct", "beta1 lam1 alpha1 x1 y1 z1"), ("inverse", "s")]
)
def test_reference_files_as_input(cli, command, results):
    status, out, _ = cli(
        [command, "--input", DATA / f"{command}.csv", "--format", "csv", "--digits", 40]
    )
    rows = list(csv.DictReader(io.StringIO(out)))
    assert status == 0 and [row["case"] for row in rows] == [
        p.values[0]["case"] for p in reference(command)
    ]
    for row in rows:
        for name in results.split():
            scale = (
                real(row["s"])
                if name == "s"
                else real(row["ax"])
                if name[0] in "xyz"
                else real("57.29")
            )
            assert abs(real(row[name]) - real(row[f"{name}_in"])) < ten(-40) * scale


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("inverse --axes 1 1 1 0 -45 -0:00 45E --digits 6", "90.0000 90.0000 1.570796"),
        (
            "direct --digits 6 --axes 1 1 1 -.0 -1e1 -90 -1/2 --system geodetic",
            "0.0000 18.6479 -90.0000",
        ),
        (
            "convert --from ellipsoidal --to cartesian --axes 3 2 1 0 -90 --digits 3",
            "0.000 -2.000 0.000",
        ),
        (
            "convert --from cartesian --to GEODETIC --axes 3 2 1 -4 0 0 --digits 3",
            "0.0 180.0 1.000",
        ),
        (
            "convert --from parametric --to geocentric --axes 2 2 1 45 -7 1 --digits 6",
            "26.5651 -7.0000 1.000000",
        ),
        (
            "line --axes 1 1 1 0 0 90 -1 --points 3 --digits 4",
            "0.00 0.00 90.00\n0.00 -28.65 90.00\n0.00 -57.30 90.00",
        ),
    ],
)
def test_values_on_the_command_line(cli, command, expected):
    assert cli(command) == (0, expected + "\n", "")


def test_json_carries_numbers_as_strings(cli):
    row = json.loads(cli("inverse 0 0 0 180 --axes 1 1 1 --digits 6 --format jsonl").out)
    assert (row["lam1"], row["s"], row["unique"]) == ("180", "3.141593", "false")


def test_bodies(cli):
    rows = {row["name"]: row for row in csv.DictReader(io.StringIO(cli("bodies --format csv").out))}
    assert len(rows) == 99 and rows["itokawa"]["ay"] == "147" and "Ligas" in rows["earth"]["source"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("direct 1 2 3", "beta0 lam0 alpha0 s"),
        ("direct -91 2 3 4", "beta0 = '-91'"),
        ("direct 1 2 3 -inf", "finite"),
        ("direct 1 2 3 1e12", "100,000·ax"),
        ("direct 1 2 3 1e-10001", "10,000"),
        ("direct --digits 100001", "100,000"),
        ("direct 1 2 3 4 --digits many", "--digits"),
        ("direct 1 2 3 4 --axes 1 2 3", "that is '3', '2', '1'"),
        ("direct 1 2 3 4 --axes 1001 2 1", "1,000"),
        ("direct 1 2 3 4 --axes 3 2 -1", "b = '-1'"),
        ("direct 1 2 3 4 --axes 3 2 1 --body io", "not both"),
        ("direct 1 2 3 4 --body vulcan", "vulcan"),
        ("direct 1 2 3 4 --input a.csv", "not both"),
        ("direct --input missing.csv", "missing.csv"),
        ("direct --input .", "directory"),
        ("direct --output no/where.csv", "directory"),
        ("direct --resume", "--output"),
        ("direct --jobs 0", "jobs"),
        ("direct --jobs 2 --scheduler 127.0.0.1:1", "not both"),
        ("direct --digit 5", "--digit"),
        ("convert --from cartesian --to cartesian 1 2 3", "both cartesian"),
        ("convert --from cartesian 1 2 3", "--to"),
        ("line 1 2 3 4 --points 1", "points"),
        ("line 1 2 3 4 --plot a.bmp", ".png"),
        ("tables 7", "testset"),
        ("tables --precision 18,double", "long-double"),
        ("tables --sample 0", "sample"),
        ("tables --steps 100000001", "100,000,000"),
        ("sweep geodesic --steps 100000001", "100,000,000"),
        ("sweep geodesic --groups F", "subgroup"),
        ("line 1 2 3 --to 4 5", "expected 2 values"),
        ("line 1 2 3 4 --distances 1,2", "expected 3 values"),
        ("line 1 2 3 --distances 1,,2", "distance = ''"),
        ("line 1 2 3 --distances 1 --points 3", "only one of"),
        ("line 1 2 3 4 --format geojson", "geodetic or geocentric"),
        ("line 1 2 3 4 --format geojson --system geodetic --dms", "leave out"),
        ("line 1 2 3 4 --projection", "needs --plot"),
        ("direct 1 2 3 4 --unroll --prove", "not both"),
        ("project 95 0", "from -90 to 90"),
        ("convert --from cartesian --to geodetic+up 1 2 3", "'+up'"),
        ("direct 31 47 55 1.8 --pck missing.tpc --body mars", "cannot read it"),
        ("direct 31 47 55 1.8 --pck missing.tpc", "needs --body"),
        ("direct 31 47 55 1.8 --body mars --squares 3 2 1", "not both"),
        ("direct 31 47 55 1.8 --shape 1 2 1 0", "b is not real"),
        ("direct 31 47 55 1.8 --shape 1 1 0 0", "both be 0"),
        ("direct 31 47 55 1.8 --flattening 1 298.257", "1/298.257"),
        ("direct 31 47 55 1.8 --flattening 2 -1/2", "semi-axes 3 2 2, and add +x-pole"),
        ("direct 31 47 55 1.8 --axes 2 2 3", "values 3 2 2, and add +x-pole"),
        ("solve", "solve"),
    ],
)
def test_a_wrong_call_gets_one_line(cli, command, cause):
    status, out, err = cli(command)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_bad_row_keeps_its_place(cli):
    text = GOOD + "# note\n95 2 3 4\n" + GOOD
    status, out, err = cli("direct", text)
    first, bad, last = out.splitlines()
    assert (
        status == 1 and first == last and bad.startswith("ERROR: line 3: beta0") and "line 3" in err
    )
    rows = list(csv.DictReader(io.StringIO(cli("direct --format csv", text).out)))
    assert [(bool(row["beta1"]), row["error"][:6]) for row in rows] == [
        (True, ""),
        (False, "line 3"),
        (True, ""),
    ]


def test_rows_choose_their_own_axes(cli):
    out = cli(
        "inverse --axes 2 2 2 --digits 4",
        "ax,ay,b,lat1,lon1,lat2,lon2\n1,1,1,0,0,0,90\n,,,0,0,0,90\n",
    ).out
    assert [line.split()[2] for line in out.splitlines()] == ["1.5708", "3.1416"]


def test_carried_text_stays_text(cli):
    labels = [
        "=1+1",
        "+x",
        "-2+3",
        "@SUM(A1)",
        "-2.5",
        "#7",
        'a,"b"\nc',
        "\x1b[31m\u202e",
        "a|b <i>_&%",
    ]
    text = "".join(
        json.dumps({"=name": label, "lat": 1, "lon": 2, "azi": 3, "s": 4}) + "\n"
        for label in labels
    )
    out = cli("direct --format csv", text).out
    rows = list(csv.reader(io.StringIO(out)))
    assert [row[0] for row in rows] == [
        "'=name",
        *(f"'{label}" for label in labels[:4]),
        *labels[4:7],
        r"\x1b[31m\u202e",
        labels[8],
    ]
    assert len(cli("direct", out).out.splitlines()) == len(labels)
    assert [
        json.loads(line)["=name"] for line in cli("direct --format jsonl", text).out.splitlines()
    ] == labels
    assert r"| a\|b &lt;i&gt;\_&amp;% |" in cli("direct --format markdown", text).out
    assert (
        r"a\textbar{}b \textless{}i\textgreater{}\_\&\% &" in cli("direct --format latex", text).out
    )


@pytest.mark.parametrize(
    ("text", "status"), [("not a table\n", 2), ("beta0 lam0 alpha0 s\n", 2), ("95 2 3 4\n", 1)]
)
def test_a_failed_run_keeps_the_old_output(cli, tmp_path, text, status):
    (tmp_path / "out.csv").write_text("precious")
    assert cli("direct --output out.csv", text).status == status
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "precious"}


def test_the_output_replaces_the_target_of_a_link_and_keeps_its_mode(cli, tmp_path, symlink):
    target = tmp_path / "real"
    target.touch(0o600)
    mode = target.stat().st_mode
    symlink("out.csv", "real")
    assert cli("direct --output out.csv", GOOD).status == 0
    assert target.read_text().startswith("beta0,") and target.stat().st_mode == mode


def test_the_input_is_never_overwritten(cli, tmp_path):
    source = tmp_path / "in.txt"
    source.write_text(GOOD)
    os.link(source, tmp_path / "other.txt")
    for command in (
        "direct --input in.txt --output ./in.txt",
        "direct --input in.txt --output other.txt",
        "sweep geodesic --input in.txt --output in.txt",
    ):
        assert "also the input" in cli(command).err
    with source.open() as stdin, source.open("a") as stdout:
        assert (
            subprocess.run(
                [*COMMAND, "direct"], stdin=stdin, stdout=stdout, env=ENVIRONMENT
            ).returncode
            == 2
        )
    assert source.read_text() == GOOD


def test_a_pipe_is_answered_line_by_line_and_may_close():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [*COMMAND, "direct"], text=True, bufsize=1, env=ENVIRONMENT, **pipes
    ) as process:
        process.stdin.write(GOOD)
        assert process.stdout.readline().startswith("10.007")
        process.stdout.close()
        process.stdin.write(GOOD)
        assert (process.stderr.read(), process.wait()) == ("", 141)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("options", [[], ["--output", "/dev/full"]])
def test_a_full_disk(options):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, "direct", *options],
            input=GOOD,
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env=ENVIRONMENT,
        )
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "No space" in done.stderr


@pytest.mark.parametrize(
    ("command", "option", "heading"),
    [
        ("testset", "--count", "Options"),
        ("contains", "--count", "Regions"),
        ("tables", "--full", "Options"),
        ("direct", "--full", "Output"),
    ],
)
def test_options_of_one_name_are_listed_by_their_meanings(cli, command, option, heading):
    _, out, _ = cli(f"{command} --help")
    before = out[: out.index(f"\n  {option} ")].splitlines()
    assert [line for line in before if line[:1].isalpha()][-1] == f"{heading}:"
