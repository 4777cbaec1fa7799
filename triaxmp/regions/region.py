"""``tx.region``: a region with parts and holes, as maps and GIS files give it."""

import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from os import PathLike
from typing import Any

from triaxmp.catalog.crs import crs_text
from triaxmp.coordinates.systems import checked_system
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, counted, quoted
from triaxmp.files.features.geojson import geojson_features
from triaxmp.files.features.model import Collection, CountedNotes, Feature, within
from triaxmp.files.features.source import geometry_features
from triaxmp.files.text.lines import opened, whole_text
from triaxmp.numeric.precision import DEFAULT_DIGITS
from triaxmp.numeric.types import Real
from triaxmp.records import Polygon, record_html
from triaxmp.regions.measuring import ring_areas, terms_of, total
from triaxmp.regions.outline import Outline
from triaxmp.regions.readings import checked_outline
from triaxmp.regions.region_set import RegionSet
from triaxmp.regions.rings import GEODESIC, checked_digits, checked_edges
from triaxmp.regions.settings import Options


class _Default(str):
    """A default value that can be told, by identity, from the same string passed by the caller."""


_GEODETIC = _Default("geodetic")
_GEODESIC = _Default(GEODESIC)


def _is_one_value(value: Any) -> bool:
    return isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)


class Region:
    """A region of the surface, which may have several parts and holes.

    Make one with ``region``. Its ``area`` and ``perimeter`` are computed when one of them is first
    used, or when a notebook displays the region. It can be pickled, and threads may share it.

    Attributes
    ----------
    ellipsoid : Ellipsoid
        The body that the region lies on.
    system : str
        The kind of latitude and longitude of its vertices, and of the points for ``contains``.
    edges : str
        "geodesic" or "linear".
    digits : int
        The number of correct digits of the area and the perimeter.

    Examples
    --------
    >>> import triaxmp as tx
    >>> octant = tx.region(tx.Ellipsoid(1, 1, 1), "POLYGON ((0 0, 90 0, 0 90))", edges="geodesic")
    >>> float(octant.area), octant.contains(10, 20)
    (1.5707963267948966, True)
    """

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._region_set = RegionSet([outline])
        self.ellipsoid = outline.ellipsoid
        self.system = str(outline.system)
        self.edges = outline.edges or GEODESIC
        self.digits = outline.digits

    @cached_property
    def _record(self) -> Polygon:
        terms = terms_of(self._outline)
        return total(self._outline, ring_areas(self._outline, terms), terms)

    @property
    def area(self) -> Real:
        """The area of the parts less that of their holes, in the square of the unit of the semi-axes."""
        return self._record.area

    @property
    def perimeter(self) -> Real:
        """The length of the whole boundary, including that of the holes, in the unit of the semi-axes."""
        return self._record.perimeter

    def text(self, name: str) -> str:
        """Print the area or the perimeter with the digits that were asked for.

        Parameters
        ----------
        name : {"area", "perimeter"}
            Which of the two to print.

        Returns
        -------
        str
            The value, rounded to those digits.

        Raises
        ------
        InputError
            If ``name`` is neither. It is also a ``KeyError``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> north = "POLYGON ((0 0, 360 0, 360 90, 0 90))"
        >>> tx.region(tx.Ellipsoid(1, 1, 1), north, edges="linear", digits=8).text("area")
        '6.28318531'
        """
        return self._record.text(name)

    def as_dict(self) -> dict[str, Any]:
        """Give the area and the perimeter as strings of the digits that were asked for.

        Returns
        -------
        dict
            The values of ``area`` and ``perimeter``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> octant = "POLYGON ((0 0, 90 0, 0 90))"
        >>> tx.region(tx.Ellipsoid(1, 1, 1), octant, edges="geodesic", digits=6).as_dict()
        {'area': '1.570796', 'perimeter': '4.712389'}
        """
        return self._record.as_dict()

    def as_floats(self) -> dict[str, Any]:
        """Give the area and the perimeter, each rounded to the nearest Python float.

        Returns
        -------
        dict
            The values of ``area`` and ``perimeter``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> octant = "POLYGON ((0 0, 90 0, 0 90))"
        >>> tx.region(tx.Ellipsoid(1, 1, 1), octant, edges="geodesic", digits=20).as_floats()
        {'area': 1.5707963267948966, 'perimeter': 4.71238898038469}
        """
        return self._record.as_floats()

    def contains(self, lat: Any, lon: Any) -> Any:
        """Test whether points are in the region. Its boundary counts as inside.

        The answer is that for the exact point, however near the boundary it is. It does not depend
        on ``digits``.

        Parameters
        ----------
        lat, lon : number, str or array_like
            The latitude (from -90 to 90) and the longitude, in degrees, in the system of the
            region. The latitude comes first, unlike in GeoJSON and WKT. A float counts as the
            decimal that it prints as, in an array too. Arrays are broadcast together.

        Returns
        -------
        bool or numpy.ndarray of bool
            Whether each point is inside. In an array, a point with a NaN or a masked value gives
            False.

        Raises
        ------
        InputError
            If a point is not valid, or if the shapes of the arrays do not broadcast together.
        ImportError
            If arrays or lists are given and NumPy is not installed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> box = "POLYGON ((0 0, 40 0, 40 30, 0 30))"
        >>> quadrangle = tx.region(tx.Ellipsoid.named("phobos"), box, edges="linear")
        >>> quadrangle.contains(30, 10), quadrangle.contains("30.000000000000000000001", 10)
        (True, False)
        >>> quadrangle.contains([10, 50], 20).tolist()
        [True, False]
        """
        system = self._outline.system
        if _is_one_value(lat) and _is_one_value(lon):
            return bool(self._region_set.containing(system.point(lat, lon, ("lat", "lon"))))
        try:
            from triaxmp.regions.point_arrays import contained
        except ModuleNotFoundError as error:
            raise ImportError(
                'arrays of points need NumPy: pip install "triaxmp[numpy]"'
            ) from error
        return contained(self._region_set, system, lat, lon)

    def __reduce__(self) -> tuple[Any, ...]:
        return Region, (self._outline,)

    def __repr__(self) -> str:
        rings = counted(len(self._outline.borders), "ring")
        return f"<Region of {rings} with {self.edges} edges, {self.system} on {self.ellipsoid}>"

    def _repr_html_(self) -> str:
        return record_html(self._record, repr(self).strip("<>"))


def _is_geometry(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "__geo_interface__")


def _records(geometry: Any) -> list[Any] | None:
    """The geometries in the argument, which may be one, or a list or an array of them. Otherwise None."""
    if _is_geometry(geometry):
        return [geometry]
    is_array = isinstance(geometry, list | tuple) or getattr(geometry, "ndim", 0) == 1
    records = list(geometry) if is_array else []
    return records if records and all(map(_is_geometry, records)) else None


def _collection(geometry: Any, notes: CountedNotes) -> Collection:
    if isinstance(geometry, PathLike):
        with opened(geometry) as stream:
            geometry = stream.read()
    if isinstance(geometry, bytes):
        geometry = whole_text(geometry, None, notes.add)
    if isinstance(geometry, str):
        collection = geometry_features(geometry.lstrip("\ufeff"), notes)
    elif records := _records(geometry):
        features = geojson_features(records, notes)
        if (crs := getattr(geometry, "crs", None)) is not None:  # as GeoPandas has it
            features = [feature._replace(crs=crs_text(crs)) for feature in features]
        collection = Collection(features, "GeoJSON")
    else:
        collection = None
    if collection is None:
        raise InputError(
            f"geometry = {quoted(geometry)}: must be GeoJSON, WKT, the pathlib.Path of such a file, or "
            "an object with __geo_interface__; for a list of vertices use polygon()"
        )
    return collection


def _outline(collection: Collection, options: Options, notes: CountedNotes) -> Outline:
    """All the features as the parts of one region. Each is checked as the command line checks it."""
    outlines = []
    borders = []
    parts = 0
    is_single = len(collection.features) == 1
    for feature in collection.features or [Feature("", {}, [])]:
        feature = feature._replace(name="") if is_single else feature
        outlines.append(checked_outline(feature, collection.form, options, notes))
        for border in outlines[-1].borders:
            name = within(feature.name, border.name)
            borders.append(border._replace(name=name, part=parts + border.part))
        parts = max((border.part for border in borders[-1:]), default=0)
    if len({(outline.ellipsoid, outline.system) for outline in outlines}) > 1:
        raise InputError(
            "the features of a region must share one ellipsoid and one system, and these do not"
        )
    return outlines[0]._replace(name="", borders=tuple(borders)).with_shared_error()


def region(
    ellipsoid: Ellipsoid | None,
    geometry: Any,
    *,
    system: str = _GEODETIC,
    edges: str = _GEODESIC,
    digits: int = DEFAULT_DIGITS,
) -> Region:
    """Make a region from GeoJSON or WKT, to get its area and perimeter and to test points.

    The region may have several parts and holes. Holes are assumed to lie inside their part, and
    parts not to overlap.

    Parameters
    ----------
    ellipsoid : Ellipsoid or None
        The body. None takes it from the coordinate reference system (CRS) of the geometry.
    geometry : mapping, str, pathlib.Path or geometry object
        GeoJSON as a mapping or as text, WKT, a ``pathlib.Path`` of a file with either, or an object
        with ``__geo_interface__``, as from shapely or GeoPandas. A ``str`` is never a file name.
        It may also be a list of such mappings or objects. Positions have the longitude before the
        latitude, in degrees. All the features of a collection become parts of one region. Numbers in
        text are taken exactly.
    system : str, default "geodetic"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360". If it is left out and the geometry has a CRS,
        that decides.
    edges : {"geodesic", "linear"}, default "geodesic"
        Geodesic edges are shortest paths, and the inside of a ring is its smaller side. Linear
        edges are straight in a plot of latitude against longitude, as in RFC 7946, and the inside
        is the inside in that plot.
    digits : int, default 33
        The number of correct digits, from 1 to 3,000. The area is within 10^-digits·ax² of the
        exact value, and the perimeter within 10^-digits·ax.

    Returns
    -------
    Region
        The region, with ``area``, ``perimeter`` and ``contains``.

    Raises
    ------
    InputError
        If an argument or the geometry is not valid, or if a ring makes sense only with linear edges
        and the edges are geodesic.

    Warns
    -----
    UserWarning
        If the geometry may not mean what it is taken for: for example, if its CRS names another
        body, or if ``edges`` is left out and the choice changes the area by more than 1%.

    Examples
    --------
    >>> import triaxmp as tx
    >>> box = "POLYGON ((0 0, 360 0, 360 90, 0 90))"
    >>> north = tx.region(tx.Ellipsoid(1, 1, 1), box, edges="linear", digits=8)
    >>> north.text("area"), north.contains(0, 17), north.contains("-1e-50", 17)
    ('6.28318531', True, False)
    """
    notes = CountedNotes()
    collection = _collection(geometry, notes)
    has_a_crs = bool(collection.features) and all(f.crs or f.fault for f in collection.features)
    if ellipsoid is None and not has_a_crs:
        raise InputError(
            "ellipsoid = None: the geometry has no CRS (coordinate reference system) to take it from; "
            "give an Ellipsoid"
        )
    options = Options(
        None if ellipsoid is None else checked_ellipsoid(ellipsoid),
        None if system is _GEODETIC and has_a_crs else checked_system(system),
        None if edges is _GEODESIC else checked_edges(edges),
        checked_digits(digits),
    )
    outline = _outline(collection, options, notes)
    for note in notes.take(doubts_only=True):
        warnings.warn(note, stacklevel=2)
    return Region(outline)
