"""The polygons that a command reads: from its values, its input, or the file of --region."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from triaxmp.cli.delivery import Delivery, open_source, tell_all
from triaxmp.cli.requests import Request
from triaxmp.errors import InputError, counted, quoted
from triaxmp.files.features.geojson import label_of
from triaxmp.files.features.model import Boundary, Collection, CountedNotes, Feature
from triaxmp.files.features.source import read_features
from triaxmp.regions.readings import checked_outline
from triaxmp.regions.region_set import RegionSet
from triaxmp.regions.settings import Options


class Reading(NamedTuple):
    """The options that say how to read a file."""

    source: str | None
    in_metres: bool
    columns: str | None = None
    encoding: str | None = None
    by: str | None = None


def features_in_values(request: Request, values: Sequence[str]) -> Collection:
    fields = request.schema.layouts[-1]
    if len(values) % len(fields):
        expected = f"{'pairs' if len(fields) == 2 else 'groups'} ({' '.join(fields)})"
        raise InputError(f"expected {expected}, but found {counted(len(values), 'value')}")
    schema = replace(request.schema, lon_first=request.lon_first)
    starts = range(0, len(values), len(fields))
    vertices = [schema.by_position(values[start : start + len(fields)]) for start in starts]
    return Collection([Feature("", {}, [Boundary("", vertices)])])


def features_in_file(
    request: Request, reading: Reading, delivery: Delivery, notes: CountedNotes
) -> Collection:
    with open_source(reading.source) as stream:
        delivery.protect(stream)
        try:
            data = stream.read()
        except OSError as error:
            raise InputError(f"the input could not be read: {error.strerror}") from error
    schema = request.schema.on(request.ellipsoid, request.angles, request.lon_first)
    schema = replace(schema, in_metres=schema.in_metres or reading.in_metres)
    return read_features(
        data, schema, notes, columns=reading.columns, encoding=reading.encoding, by=reading.by
    )


def region_in_file(
    request: Request, reading: Reading, options: Options, delivery: Delivery
) -> tuple[RegionSet, Collection]:
    """The features of --region. An error in one could make any answer wrong, so it ends the run."""
    notes = CountedNotes()
    try:
        collection = features_in_file(request, reading, delivery, notes)
        outlines = [
            checked_outline(one, collection.form, options, notes) for one in collection.features
        ]
        if len({(outline.ellipsoid, outline.system) for outline in outlines}) > 1:
            raise InputError("its features are on different ellipsoids, or in different systems")
        region_set = RegionSet(
            outlines, [label_of(feature.carried) for feature in collection.features]
        )
        region_set.locator  # noqa: B018  # an edge with several shortest paths is found here
    except InputError as error:
        raise InputError(f"region = {quoted(reading.source, 200)}: {error}") from None
    tell_all(f"region: {note}" for note in notes.take())
    return region_set, collection
