"""``tx.polygon``: the signed area of one ring of vertices."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from triaxmp.coordinates.systems import checked_system
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.files.features.model import Boundary, CountedNotes, Feature
from triaxmp.files.rows import MappingRows
from triaxmp.files.schema import point_fields, schema_of
from triaxmp.numeric.precision import DEFAULT_DIGITS
from triaxmp.records import Polygon
from triaxmp.regions.measuring import ring_areas, terms_of, total
from triaxmp.regions.outline import outline_of
from triaxmp.regions.rings import checked_digits, checked_edges
from triaxmp.regions.settings import Options, setting_of

VERTEX_COLUMNS = schema_of("lat lon", point_fields)


def _is_listed(value: Any) -> bool:
    is_scalar_array = getattr(value, "ndim", None) == 0
    is_other = isinstance(value, str | bytes | Set | Mapping) or is_scalar_array
    return isinstance(value, Iterable) and not is_other


def _named_columns(vertices: Any) -> dict[Any, Any] | None:
    """The columns of a DataFrame or a structured array, each with its own type of number."""
    if names := getattr(getattr(vertices, "dtype", None), "names", None):
        return {name: vertices[name] for name in names}
    if not hasattr(vertices, "columns"):
        return None
    if len(set(vertices.columns)) < len(vertices.columns):
        raise InputError("vertices: two columns have the same name")
    return {name: vertices[name].to_numpy() for name in vertices.columns}


def _vertices_by_name(columns: dict[Any, Any], ellipsoid: Ellipsoid, system: str) -> list[Any]:
    """The vertices from named columns, which are recognised as in a table file."""
    rows = (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
    try:
        table = MappingRows(rows, VERTEX_COLUMNS.on(ellipsoid, system))
    except InputError as error:
        cause = str(error).removeprefix("row 1: ").partition(", and --columns")[0]
        raise InputError(f"vertices: {cause}") from None
    vertices = []
    for row in table:
        if row.error:
            raise InputError(f"vertex {row.line:,}: {row.error}")
        vertices.append(row.values)
    for note in table.notes:
        warnings.warn(note, stacklevel=4)
    return vertices


def _vertices(vertices: Any, ellipsoid: Ellipsoid, system: str) -> list[Any]:
    if (columns := _named_columns(vertices)) is not None:
        if list(columns) != [0, 1]:
            return _vertices_by_name(columns, ellipsoid, system)
        vertices = zip(*columns.values(), strict=True)
    if hasattr(vertices, "__geo_interface__"):
        raise InputError(
            "vertices is a geometry object, which has longitude before latitude; give it to region() instead"
        )
    if not _is_listed(vertices):
        raise InputError(f"vertices = {quoted(vertices)}: must be a list of (lat, lon) pairs")
    found = []
    for number, vertex in enumerate(vertices, start=1):
        if not _is_listed(vertex) or len(angles := list(vertex)) != 2:
            raise InputError(
                f"vertex {number:,}: {quoted(vertex)} is not a pair of latitude and longitude"
            )
        found.append({"lat": angles[0], "lon": angles[1]})
    return found


def polygon(
    ellipsoid: Ellipsoid,
    vertices: Any,
    *,
    system: str = "ellipsoidal",
    edges: str = "geodesic",
    digits: int = DEFAULT_DIGITS,
    progress: Callable[[Any], Iterable[Any]] = iter,
) -> Polygon:
    """Compute the signed area and the perimeter of a polygon, from a list of its vertices.

    The polygon may enclose a pole or cross itself. For several parts, holes, GeoJSON or WKT, use
    ``region``.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    vertices : iterable of pairs, array of shape (n, 2), or DataFrame
        The latitude and the longitude of each vertex, in that order and in degrees. There must be
        at least three, and the first need not be repeated at the end. The columns of a DataFrame or
        a structured array are found by their names, such as "lat" and "lon".
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360".
    edges : {"geodesic", "linear"}, default "geodesic"
        Whether the edges are shortest paths, or straight lines in a plot of latitude against
        longitude.
    digits : int, default 33
        The number of correct digits, from 1 to 3,000. The area is within 10^-digits·ax² of the
        exact value, and the perimeter within 10^-digits·ax. So a small polygon needs more digits.
    progress : callable, default iter
        A function that takes the list of edges and returns an iterable of them. Pass ``tqdm.tqdm``
        to see a progress bar.

    Returns
    -------
    Polygon
        The ``area``, in the square of the unit of the semi-axes, and the ``perimeter``. The area is
        positive if the boundary runs counter-clockwise, seen from outside. With geodesic edges it
        lies in (-A/2, A/2], where A is the area of the whole surface.

    Raises
    ------
    InputError
        If an argument or a vertex is not valid, or if the ends of a geodesic edge are joined by
        several shortest paths, as antipodes are.
    AccuracyError
        If the digits cannot be guaranteed.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.polygon(tx.Ellipsoid(1, 1, 1), [(0, 0), (0, 90), (90, 0)], digits=10)
    Polygon(area=1.5707963268, perimeter=4.7123889804)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    system = checked_system(system)
    options = Options(ellipsoid, system, checked_edges(edges), checked_digits(digits))
    if not (points := _vertices(vertices, ellipsoid, system)):
        raise InputError("a polygon needs at least 3 vertices, and this has 0")
    feature = Feature("", {}, [Boundary("", points)])
    notes = CountedNotes()
    outline = outline_of(feature, setting_of(feature, None, options, notes), options, notes)
    terms = terms_of(outline, progress)
    return total(outline, ring_areas(outline, terms), terms)
