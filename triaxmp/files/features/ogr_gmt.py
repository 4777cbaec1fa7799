"""The GMT files that OGR writes, as GeoJSON features. Comments such as ``# @P`` give their structure."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

# A key and its value, in which blanks are quoted.
_TAG = re.compile(r'@(?P<key>J.|[A-Z])(?P<value>(?:"(?:\\.|[^"\\])*+"|[^\s"])*+)')
_CRS_KEYS = {"Je": "EPSG:", "Jw": "", "Jp": ""}  # the most exact first, each with its prefix
_WITHOUT_AREA = {"POINT": "Point", "LINESTRING": "LineString"}


@dataclass
class _Segment:
    """The lines from one ``>`` to the next. The first segment of a file is its header."""

    tags: dict[str, str] = field(default_factory=dict)
    positions: list[list[str]] = field(default_factory=list)


def is_ogr_gmt(text: str) -> bool:
    return text.startswith("# @VGMT")


def _segments(text: str) -> list[_Segment]:
    segments = [_Segment()]
    for line in map(str.strip, text.split("\n")):
        if line.startswith(">"):
            segments.append(_Segment())
        elif line.startswith("#"):
            segments[-1].tags.update(_TAG.findall(line))
        elif line:
            segments[-1].positions.append(line.replace(",", " ").split())
    return segments


def _cells(value: str) -> list[str]:
    return next(csv.reader([value.replace("\r", " ")], delimiter="|", escapechar="\\"))


def _crs(header: _Segment) -> str | None:
    for key, prefix in _CRS_KEYS.items():
        if value := header.tags.get(key):
            return prefix + value.strip('"').replace('\\"', '"')
    return None


def _features(segments: list[_Segment]) -> list[list[_Segment]]:
    """Only the first ring of a feature has attributes. Without any, each part is a feature."""
    features: list[list[_Segment]] = []
    for segment in segments:
        if features and "D" not in segment.tags:
            is_further_part = "P" in segment.tags and "D" in features[-1][0].tags
            if is_further_part or "H" in segment.tags:
                features[-1].append(segment)
                continue
        if segment.positions:
            features.append([segment])
    return features


def _geometry(rings: list[_Segment], kind: str) -> dict[str, Any]:
    if kind in _WITHOUT_AREA and "P" not in rings[0].tags:
        return {"type": _WITHOUT_AREA[kind]}
    parts = [[rings[0].positions]]
    for ring in rings[1:]:
        if "H" in ring.tags:
            parts[-1].append(ring.positions)
        else:
            parts.append([ring.positions])
    return {"type": "MultiPolygon", "coordinates": parts}


def gmt_records(text: str) -> Iterator[dict[str, Any]]:
    """Each feature, with its attributes and the file's reference system."""
    segments = _segments(text)
    header = segments[0]
    names = _cells(header.tags.get("N", ""))
    kind = header.tags.get("G", "").removeprefix("MULTI")
    for rings in _features(segments):
        cells = _cells(rings[0].tags.get("D", ""))
        unnamed = (f"column{number}" for number in range(len(names) + 1, len(cells) + 1))
        yield {
            "type": "Feature",
            "properties": dict(zip([*names, *unnamed], cells, strict=False)),
            "geometry": _geometry(rings, kind),
            "crs": _crs(header),
        }
