"""Named bodies, SPICE text kernels, and the other ways to give a shape."""

from fractions import Fraction

import pytest

import triaxmp as tx

KERNEL = r"""KPL/PCK
Old values, in a comment:
    BODY401_RADII = ( 13.4 11.2 9.2 )
A line that only names the \begindata marker starts no block.

    \begindata

BODY401_RADII = ( 20 20 20 )
BODY401_RADII = ( 13.0,  1.14D1
                  9.1 )
BODY399_RADII=(6378.1366 6378.1366)
NOTE = 'it''s BODY401_RADII = ( 1 1 1 )'

    \begintext
    BODY401_RADII = ( 1 1 1 )
    BODY402_RADII = ( 7.8 6.0 5.1 )
    \begindata

BODY399_RADII += 6356.7519
NAIF_BODY_NAME += ( 'Small Rock' )
NAIF_BODY_CODE += ( -77 )
BODY-77_RADII = ( 3E-3 2E-3 1E-3 )
"""


@pytest.fixture
def kernel(tmp_path):
    def write(text=KERNEL, encoding="utf-8"):
        path = tmp_path / "own.tpc"
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.mark.parametrize(
    ("names", "axes"),
    [
        (["Mars", 499, " 499"], (3396190, 3396190, 3376200)),
        (["PHOBOS", "401"], (13000, 11400, 9100)),
        (["earth"], (6378172, 6378103, 6356753)),
        (["earth-geographiclib", "Earth GeographicLib"], (6378172, 6378102, 6356752)),
        (["earth-naif", 399], ("6378136.6", "6378136.6", "6356751.9")),
        (["GRS80", "GRS 80"], (6378137, 6378137, 6378137 * (1 - 1 / Fraction("298.257222101")))),
    ],
)
def test_names_and_numbers(names, axes):
    assert set(map(tx.Ellipsoid.named, names)) == {tx.Ellipsoid(*axes)}


def test_all_of_naifs_bodies_are_there():
    numbered = {body.naif: body.ellipsoid for body in tx.bodies().values() if body.naif}
    assert len(numbered) == 95
    assert all(tx.Ellipsoid.named(number) == ellipsoid for number, ellipsoid in numbered.items())


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("phobus", "did you mean phobos"),
        ("enceladas", "mean enceladus"),
        (12345, "no such body"),
        (4326, "EPSG:4326"),
        (4.5, "a name or"),
    ],
)
def test_an_unknown_body(name, cause):
    with pytest.raises(tx.InputError, match=cause):
        tx.Ellipsoid.named(name)


@pytest.mark.parametrize(
    ("end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "utf-16")]
)
def test_only_data_blocks_count(kernel, end, encoding):
    path = kernel(KERNEL.replace("\n", end), encoding)
    assert tx.Ellipsoid.from_pck(path, "Phobos") == tx.Ellipsoid(13000, 11400, 9100)
    assert tx.Ellipsoid.from_pck(path, "earth") == tx.Ellipsoid.named(399)
    assert {tx.Ellipsoid.from_pck(str(path), b) for b in ("small rock", -77)} == {
        tx.Ellipsoid(3, 2, 1)
    }


@pytest.mark.parametrize(
    ("text", "body", "cause"),
    [
        (KERNEL, "deimos", "no BODY402_RADII"),
        (KERNEL, "smal rock", "did you mean Small Rock"),
        (KERNEL, "wgs84", "no NAIF number"),
        ("BODY1_RADII = ( 3 2 1 )", 1, "not a SPICE text kernel"),
        ("DAF/PCK \0\0", 1, "binary kernel"),
        ("\\begindata\nBODY1_RADII = ( 3 2 )", 1, "2 values, not 3"),
        ("\\begindata\nBODY1_RADII = ( 3 2 1", 1, "line 2: expected"),
        ("\\begindata\nBODY1_RADII = ( 3 2 one )", 1, "BODY1_RADII = 'one'"),
        ("\\begindata\nBODY1_RADII = ( 2 3 1 )", 1, "moves the prime meridian"),
    ],
)
def test_a_kernel_that_does_not_serve(kernel, text, body, cause):
    with pytest.raises(tx.InputError, match=f"own.tpc.*{cause}"):
        tx.Ellipsoid.from_pck(kernel(text), body)


@pytest.mark.parametrize(
    ("options", "same"),
    [
        ("--pck own.tpc --body -77", "--axes 3 2 1"),
        ("--squares 9 4 1", "--axes 3 2 1"),
        ("--shape 2 2 3 5", "--axes 3 2 1"),
        ("--shape 1 3/2 1/3 2/3", "--squares 2 1 1/2"),
        ("--flattening 6378137 1/298.257223563", "--body wgs84"),
        ("--body 401", "--axes 13000 11400 9100"),
    ],
)
def test_shapes_on_the_command_line(cli, kernel, options, same):
    kernel()
    first, second = (cli(f"direct 31 47 55 1.8 {shape}") for shape in (options, same))
    assert first == second
    assert first.status == 0
