"""Recognising unsupported formats by their first bytes, so that the error can name them."""

import re

from triaxmp.errors import InputError

_TO_GEOJSON = "convert it to GeoJSON or CSV, as with ogr2ogr"
_XML = rb"(?:\xef\xbb\xbf)?\s*+(?:<[?!][^>]*+>\s*+)*+<(?:\w+:)?"
_FORMATS = {
    rb"PK\x03\x04": "a workbook or a zip archive, such as a KMZ or a zipped shapefile; save it as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    rb"\x1f\x8b": "compressed; unpack it, or pipe it through gunzip",
    rb"%PDF": "a PDF document",
    rb"\x00\x00\x27\x0a": f"a shapefile; {_TO_GEOJSON}",
    rb"\x03.[\x01-\x0c][\x01-\x1f]...\x00": f"a dBase table, as in a shapefile; {_TO_GEOJSON}",
    rb"SQLite format 3\x00": f"a GeoPackage or another SQLite database; {_TO_GEOJSON}",
    rb"fgb\x03": f"FlatGeobuf; {_TO_GEOJSON}",
    rb"PAR1\x15": f"Parquet; {_TO_GEOJSON}",
    rb"ARROW1\x00": f"Arrow or Feather; {_TO_GEOJSON}",
    rb"\x01[\x01-\x07]\x00\x00[\x00\x20\x80\xa0]|\x00\x00\x00\x00[\x01-\x07]": "WKB; export it as WKT",
    rb"II\*\x00|MM\x00\*": "a TIFF image",
    rb"\x89PNG": "a PNG image",
    rb"\x89HDF|CDF[\x01\x02\x05]": "HDF5 or netCDF; save it as CSV",
    rb"MATLAB [0-9.]+ MAT-file": "a MAT-file; save it as CSV",
    _XML + rb"kml\b": f"KML; {_TO_GEOJSON}",
    _XML + rb"gpx\b": f"GPX; {_TO_GEOJSON}",
    _XML + rb"svg\b": "an SVG drawing",
    _XML + rb"\w+[^>]*opengis\.net/gml": f"GML; {_TO_GEOJSON}",
    _XML + rb"html\b": "a web page",
    rb"(?:\xef\xbb\xbf)?\s*+<\?xml": "XML",
    rb"\s*+0\r?\nSECTION\r?\n": f"DXF; {_TO_GEOJSON}",
    rb"(?i:version)\s+[0-9]+\s+(?i:charset)": f"MapInfo's MIF; {_TO_GEOJSON}",
    rb"(?:GEOG|PROJ|GEOD)(?:CS|CRS)\[": "the WKT of a reference system, and has no geometry",
}


def refuse_other_formats(head: bytes) -> None:
    """Raise an InputError that names the format of a file with this start, if it is one of those."""
    for pattern, description in _FORMATS.items():
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"the input is not a text table: it is {description}")
