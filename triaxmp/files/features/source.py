"""Detecting the format of a file of polygons, and reading it."""

import re

from triaxmp.errors import InputError
from triaxmp.files.features.geojson import geojson_features
from triaxmp.files.features.json_records import is_geojson, json_records
from triaxmp.files.features.model import Collection, CountedNotes
from triaxmp.files.features.ogr_gmt import gmt_records, is_ogr_gmt
from triaxmp.files.features.vertex_tables import table_features
from triaxmp.files.features.wkt_tables import has_wkt, wkt_features
from triaxmp.files.schema import Schema
from triaxmp.files.text.lines import whole_text

_GEOMETRY_IN_JSON = re.compile(r'"coordinates"+\s*:\s*\[\s*\[\s*\[')
# The byte order and the type of a polygon, of several, or of a collection, with the flags of PostGIS.
_HEX_WKB = re.compile(
    r"(?i)(?:\b|\\x)(?:010[367]0000[02468ace]0|00[02468ace]000000[367])[0-9a-f]{64}"
)


def geometry_features(text: str, notes: CountedNotes) -> Collection | None:
    """The features of GeoJSON, of OGR's GMT or of WKT, or None for any other text."""
    if is_geojson(text):
        return Collection(geojson_features(json_records(text), notes), "GeoJSON")
    if is_ogr_gmt(text):
        return Collection(geojson_features(gmt_records(text), notes), "GMT")
    if has_wkt(text):
        return Collection(wkt_features(text, notes), "WKT")
    if _GEOMETRY_IN_JSON.search(text):
        raise InputError(
            "the input has GeoJSON among other text, such as a comment or a table; give it alone"
        )
    if _HEX_WKB.search(text):
        raise InputError("the input has WKB, which is not read; export its geometry as WKT")
    return None


def read_features(
    data: bytes,
    schema: Schema,
    notes: CountedNotes,
    *,
    columns: str | None = None,
    encoding: str | None = None,
    by: str | None = None,
) -> Collection:
    """The features of a file. With ``columns`` or ``by`` it must be a table of vertices."""
    text = whole_text(data, encoding, notes.add)
    if not (columns or by):
        if collection := geometry_features(text, notes):
            return collection
    elif is_geojson(text) or is_ogr_gmt(text):
        form = "OGR's GMT" if is_ogr_gmt(text) else "GeoJSON"
        raise InputError(f"--columns and --by are for a table, not for {form}")
    try:
        return Collection(table_features(text, schema, columns, by, notes))
    except InputError as error:
        if has_wkt(text):
            error.add_note("to read the WKT in it, leave out --columns and --by")
        raise
