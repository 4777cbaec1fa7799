"""Fuzz the reader and the number parser: ``python -m benchmarks.fuzz [SECONDS] [SEED]``.

Tables are made by mutating and splicing those of the tests. Each must give rows or an InputError,
and soon. A few are blown up to 300 kB, which finds work that grows faster than the input.
"""

import io
import signal
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path
from random import Random

from triaxmp import Ellipsoid, InputError
from triaxmp.files.radians import in_degrees
from triaxmp.files.reader import Reader
from triaxmp.files.schema import angle_kind, own_ellipsoid
from triaxmp.files.vocabulary.units import UNITS
from triaxmp.files.vocabulary.words import PARTS, QUANTITIES
from triaxmp.grading.recognition import schema_for
from triaxmp.numeric.exact import exact
from triaxmp.problems import named

SLOW_SECONDS = 5
SCHEMAS = [
    *(named(name).columns for name in ("direct", "inverse", "convert", "from-cartesian")),
    schema_for(None),
]
COLUMNS = [None] * 6 + ["lon,lat", "lat,lon,-,s_km,azi", "lat=1,lon=2,azi=3,s=4", "lat=lon,lon=lat"]
ENCODINGS = [None] * 8 + ["utf-16", "shift_jis", "utf-7"]
PIECES = [
    *map(str.encode, (*UNITS, *PARTS, *QUANTITIES, *',;\t "#%{}[]():=.-+_`*^/°′″NSEW012\n\n\r\0')),
    *b"0x1p3 *^ 1e9999 -100 #N/A in units: rad 60 90 1/0 V1 nan \xff \xef\xbb\xbf".split(),
]


def mutated(random: Random, seeds: list[bytes]) -> bytes:
    data = bytearray(random.choice(seeds))
    for _ in range(random.choice([1, 1, 2, 3, 8])):
        place, other = random.randint(0, len(data)), random.choice(seeds)
        piece = random.choice(
            [
                random.choice(PIECES),
                random.choice(PIECES),
                b"",
                random.choice(other.splitlines(True)),
            ]
        )
        if random.random() < 0.002:
            piece = (piece + random.choice(PIECES)) * (300_000 // (len(piece) + 10))
        data[place : place + random.choice([0, 0, 1, 3, 10])] = piece
    return bytes(data)


def read(random: Random, data: bytes) -> None:
    schema = random.choice(SCHEMAS).on(Ellipsoid.named("earth"), "geodetic")
    with suppress(InputError):
        exact(data[-40:].decode(errors="replace"), "text", random.choice([None, "latitude"]))
    with suppress(InputError):
        for row in Reader(
            io.BytesIO(data), schema, random.choice(COLUMNS), random.choice(ENCODINGS)
        ):
            with suppress(InputError):
                own_ellipsoid({} if row.error else row.values)
                for field, value in in_degrees(row.values, 64).items():
                    exact(value, field, angle_kind(field))


def _too_slow(*_: object) -> None:
    raise RuntimeError(f"no end after {SLOW_SECONDS} s")


def main(seconds: int = 60, seed: int = 0) -> int:
    signal.signal(signal.SIGALRM, _too_slow)
    folder = Path(__file__).parent.parent / "tests" / "data" / "inputs"
    seeds = [path.read_bytes() for path in sorted(folder.iterdir())]
    count, faults, slowest, deadline = 0, 0, 0.0, time.monotonic() + seconds
    while time.monotonic() < deadline and faults < 10:
        random, count = Random(f"{seed} {count}"), count + 1
        data, began, fault = mutated(random, seeds), time.process_time(), ""
        signal.alarm(SLOW_SECONDS)
        try:
            read(random, data)
        except Exception:
            fault = traceback.format_exc(-5)
        signal.alarm(0)
        took = time.process_time() - began
        slowest = max(slowest, took)
        if fault:
            faults += 1
            print(
                f"case {count - 1}, {took:.1f} s, {len(data)} bytes: {data[:300]!r}\n{fault}",
                flush=True,
            )
    print(f"{faults} faults in {count:,} tables; the slowest took {slowest:.1f} s")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
