"""The other outputs of ``contains``: the number of points in each feature, and a map."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from triaxmp.cli.requests import Request
from triaxmp.cli.rows import Solved, renamed
from triaxmp.coordinates.systems import system_of
from triaxmp.files.features.geojson import label_of
from triaxmp.files.features.model import Feature
from triaxmp.files.writers.tables import for_terminal, formatted
from triaxmp.numeric.angles import wrapped
from triaxmp.regions.locator import as_float
from triaxmp.regions.settings import in_exact_degrees


def count_lines(features: Sequence[Feature], form: str, solved: Iterable[Solved]) -> Iterator[str]:
    """A row for each feature, with its number of points. In text, its name follows if it has one."""
    counts: Counter[int] = Counter()
    for _, result in solved:
        if not isinstance(result, str):
            _, numbers, _ = result
            counts.update(map(int, numbers.split()))
    numbered = list(enumerate(features, start=1))
    if form == "text":
        for number, feature in numbered:
            yield for_terminal(f"{counts[number]} {label_of(feature.carried)}".rstrip())
        return
    carried = list(dict.fromkeys(name for feature in features for name in feature.carried))
    rows = (
        [*(feature.carried.get(name, "") for name in carried), str(counts[number])]
        for number, feature in numbered
    )
    yield from formatted([*renamed(carried, ["count"]), "count"], rows, form)


def drawing(request: Request, plot: str, solved: Iterable[Solved]) -> Iterator[Solved]:
    """Pass the rows on, and draw them after the last."""
    from triaxmp.plots import regions, save

    marks = []
    for row, result in solved:
        if not isinstance(result, str):
            values = in_exact_degrees(row.values, request.ellipsoid, request.digits)
            system = system_of(values.get("system") or request.system)
            lat, lam = system.point(values["lat"], values["lon"], ("lat", "lon"))
            label = label_of(row.carried) or next(iter(row.carried.values()), "")
            is_inside = result[0] == "true"
            marks.append(regions.Mark(as_float(lat), as_float(wrapped(lam)), is_inside, label))
        yield row, result
    save(regions.region_figure(request.region, system_of(request.system), marks), plot)
