"""The part of ``benchmarks.studies`` on methods without ``ctx``. All times are CPU time."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pymap3d
from geographiclib.geodesic import Geodesic

import triaxmp as tx
from benchmarks.timing import cpu_seconds, short_text
from triaxmp.files.writers.tables import Table

WGS84: dict[str, Any] = {"ellipsoid": tx.Ellipsoid.named("wgs84"), "system": "geodetic"}
_BODIES: dict[str, dict[str, Any]] = {"WGS84": WGS84, "3:2:1": {"ellipsoid": tx.Ellipsoid(3, 2, 1)}}
_SEARCH_SECONDS = 5
_SWEEP_TARGET = 50
_EXPLAIN_TARGET = 1000
_LOADING_SECONDS = 2
_MEBIBYTES = 500
_CASES = 300

_RESULTS = {
    "direct": ("beta", "lam", "alpha"),
    "inverse": ("alpha0", "alpha1", "s"),
    "to-cartesian": ("x", "y", "z"),
    "from-cartesian": ("lat", "lon", "height"),
    "project": ("x", "y", "scale"),
    "unproject": ("lat", "lon", "scale"),
}
_LIBRARIES: dict[str, tuple[str, Callable[..., Any]]] = {
    "geographiclib, Direct": ("direct", Geodesic.WGS84.Direct),
    "geographiclib, Inverse": ("inverse", Geodesic.WGS84.Inverse),
    "pymap3d, ecef2geodetic": ("from-cartesian", pymap3d.ecef2geodetic),
    "pymap3d, geodetic2ecef": ("to-cartesian", pymap3d.geodetic2ecef),
}
# In a new process, which has not compiled the source yet.
_LOADING = """
import resource, time, pymap3d, triaxmp as tx
options = dict(methods=pymap3d.ecef2geodetic, ellipsoid=tx.Ellipsoid.named("wgs84"), system="geodetic")
tx.sweep("from-cartesian", "native", sample=1, **options)
began = time.process_time()
tx.sweep("from-cartesian", "quad", sample=1, **options)
print(time.process_time() - began)
tx.sweep("from-cartesian", "54b..113b", sample=20, **options)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def _search_seconds(kind: str, ellipsoid: tx.Ellipsoid, system: str = "ellipsoidal") -> float:
    """Of a search on our own arrays, less the time that those take."""
    solver = getattr(tx.arrays, kind.replace("-", "_"))
    own_seconds = []

    def method(*inputs: float) -> list[Any]:
        began = time.process_time()
        results = solver(ellipsoid, *inputs, system=system)
        own_seconds.append(time.process_time() - began)
        return [getattr(results, name) for name in _RESULTS[kind]]

    search = partial(tx.studies.worst_case, kind, method, ellipsoid=ellipsoid, system=system)
    return cpu_seconds(search) - sum(own_seconds)


def searches() -> tuple[Table, bool]:
    def least(kind: str, body: dict[str, Any]) -> float:
        return min(_search_seconds(kind, **body) for _ in range(2))

    seconds = {kind: [least(kind, body) for body in _BODIES.values()] for kind in _RESULTS}
    rows = [[kind, *map(short_text, own)] for kind, own in seconds.items()]
    rows.append(["target", *[str(_SEARCH_SECONDS)] * len(_BODIES)])
    title = "Seconds of a native search of 5,000 trials, beyond the method's own"
    is_missed = any(max(own) > _SEARCH_SECONDS for own in seconds.values())
    return Table(title, ["problem", *_BODIES], rows), is_missed


def _ratios(kind: str, function: Callable[..., Any]) -> list[float]:
    """A sweep at quad over the native sweep and over the bare calls, and explain over both for one case."""
    cases: list[Any] = []
    tx.sweep(kind, methods=lambda *case: cases.append(case), sample=_CASES, **WGS84)

    def least(call: Callable[[], Any]) -> float:
        return min(cpu_seconds(call) for _ in range(3))

    bare = least(lambda: [function(*case) for case in cases])
    native, copied = (
        least(partial(tx.sweep, kind, precision, methods=function, cases=cases, **WGS84))
        for precision in ("native", "quad")
    )
    some = cases[:: _CASES // 7]
    explained = least(lambda: [tx.studies.explain(kind, function, case, **WGS84) for case in some])
    explained *= len(cases) / len(some)
    return [copied / native, copied / bare, explained / native, explained / bare]


def unmodified_code() -> tuple[Table, bool]:
    found = {name: _ratios(*run) for name, run in _LIBRARIES.items()}
    targets = [_SWEEP_TARGET, _SWEEP_TARGET, _EXPLAIN_TARGET, _EXPLAIN_TARGET]
    rows = [
        [name, *map(short_text, ratios)] for name, ratios in (found | {"target": targets}).items()
    ]
    columns = ["function", "sweep / native sweep", "sweep / bare calls"]
    columns += ["explain / native sweep", "explain / bare call"]
    is_missed = any(own[0] > _SWEEP_TARGET or own[2] > _EXPLAIN_TARGET for own in found.values())
    return Table("Time of a copy of the source, for one case", columns, rows), is_missed


def loading() -> tuple[Table, bool]:
    seconds, memory = map(float, subprocess.check_output([sys.executable, "-c", _LOADING]).split())
    rows = [
        ["first study of one case (s)", short_text(seconds), str(_LOADING_SECONDS)],
        ["peak memory over 60 precisions (MiB)", short_text(memory), str(_MEBIBYTES)],
    ]
    is_missed = seconds > _LOADING_SECONDS or memory > _MEBIBYTES
    return Table("Copies of pymap3d", ["run", "measured", "target"], rows), is_missed
