"""The words of a column's name or of a comment, and what each stands for."""

import re
import unicodedata

from triaxmp.files.vocabulary.units import UNITS


def _table(**groups: str) -> dict[str, str]:
    return {word: key for key, words in groups.items() for word in words.split()}


# Where two columns could be the same quantity, one with a name from this table is preferred.
MAIN_QUANTITIES = _table(
    lat="beta bet β lat latitude phi φ",
    lon="lam lambda λ omega omg ω lon long lng longitude",
    azi="alpha alp α azi az azimuth bearing heading",
    s="s dist distance length",
    height="height h hgt alt altitude elev elevation",
    **{name: name for name in ("x", "y", "z", "ax", "ay", "b", "a", "c", "f", "system", "body")},
)
QUANTITIES = MAIN_QUANTITIES | _table(
    lat="latitudes latitud latitudine lati breite",
    lon="longitudes longitud longitudine longi",
    azi="azimuths bearings headings azim azimut course brg hdg",
    s="distances lengths range distanz distancia",
    height="heights altitudes elevations ht hae ele hoehe höhe altura altitud",
    depth="depth depths",
    radius="radius r",
    dx="dx vx",
    dy="dy vy",
    dz="dz vz",
    f="flattening",
    rf="rf invf",
    body="planet ellipsoid ellps spheroid",
    m12="reducedlength",
    M12="scaleforth",
    M21="scaleback",
    a12="arcdegrees",
)
ANGLES = ("lat", "lon", "azi")
LENGTHS = ("s", "height", "x", "y", "z", "ax", "ay", "b", "a", "c", "m12")

MAIN_ENDS = {number: number for number in "012"} | _table(start="start from", end="end to")
ENDS = MAIN_ENDS | _table(
    start="a origin orig initial init begin starting first src source departure dep pickup",
    end="b dest destination dst final ending last stop target arrival arr dropoff",
)
BACK = frozenset(("back backward backwards bwd reverse rev return reciprocal").split())
PARTS = _table(
    degrees="d",
    minutes="m min mins minute minutes",
    seconds="s sec secs second seconds",
    hemisphere="h hem hemi hemis hemisphere ns ew dir direction ref sign cardinal letter",
    unit="unit units uom",
)
COMPASS = _table(N="n north northern", S="s south southern", E="e east eastern", W="w west western")
SYSTEMS = _table(
    geodetic="geodetic geographic geographical planetographic planetodetic",
    geocentric="geocentric planetocentric",
    parametric="parametric reduced",
    ellipsoidal="ellipsoidal",
)
CENTRE = frozenset(["centre", "center", "central", "centroid"])
# Heights that do not count from the ellipsoid.
OTHER_LEVELS = frozenset(["msl", "amsl", "asl", "agl", "orthometric", "geoid"])
NEUTRAL = frozenset(
    "decimal dec forward fwd true point pt p pos position coord coords coordinate coordinates "
    "ecef cartesian geodesic path total line arc above ell ellip ellips ellipsoid positive "
    "value angle of the at in name axis semi gps gnss site station 90 180 360 wgs84 grs80 "
    "international".split()
)
# A name with one of these words, such as lat_error, is derived from a quantity and is not the quantity.
DERIVED = frozenset(
    "error err sigma std stdev sd rms unc uncertainty accuracy precision res resolution "
    "residual diff difference delta offset rate speed sin cos tan log max maximum minimum "
    "mean avg bin index idx id count flag str string text magnetic mag grid co".split()
)

# Phrases that count as one word, on lower-case words with one blank between them.
_PHRASES = {
    r"(nautical|naut|sea|n) (miles?|mi)|nauticalmiles?": "nmi",
    r"statute (miles?|mi)": "mi",
    r"(us )?survey (feet|foot|ft)|us (feet|foot|ft)|(feet|foot|ft) us": "ftus",
    r"astronomical units?": "au",
    r"arc (min|sec)(?:ute|ond)?s?": r"arc\1",
    r"(min|sec)(?:ute|ond)s? of arc": r"arc\1",
    r"(deg|degrees|d) (min|minutes|m) (sec|seconds|s)": "dms",
    r"(above )?(mean )?sea level|a s l": "msl",
    r"above ground( level)?": "agl",
    r"(clockwise |cw |east )?(from|of) (true )?north|clockwise|cw": "true",
    r"(north south|n s)": "ns",
    r"(east west|e w)": "ew",
    r"(wgs|grs) (84|80)": r"\1\2",
    r"0 (to )?360|(180|90) (to )?(180|90)": "360",
    r"(semi ?major( axis)?|equatorial radius)( a)?": "a",
    r"(semi ?minor( axis)?|polar radius)( b)?": "b",
    r"(inverse|inv|reciprocal|1) (flattening|f)": "rf",
    r"reduced length": "reducedlength",
    r"(geodesic )?scale (01|12)": "scaleforth",
    r"(geodesic )?scale (10|21)|m 21": "scaleback",
    r"m 12": "reducedlength",
    r"a 12": "arcdegrees",
    r"d?ddmm( m+)?": "ddmm",
    r"d?ddmmss( s+)?": "ddmmss",
    r"faz": "forward az",
    r"baz": "back az",
}
_JOINED = [(re.compile(rf"(?<!\S)(?:{phrase})(?!\S)"), word) for phrase, word in _PHRASES.items()]
_ANY_PHRASE = re.compile(rf"(?<!\S)(?:{'|'.join(_PHRASES)})(?!\S)")
# The few names whose meaning depends on the case of a letter.
_CASED = [(re.compile(r"\bM_?12\b"), "scale12"), (re.compile(r"(?<![A-Za-z])Mm\b"), "megametres")]
_SIGNS = str.maketrans({"º": "°", "˚": "°", "′": " min ", "″": " sec "})
_SIDE = r"(?:[nsew]|(?:north|south|east|west)(?:ern|wards?)?)\b"
# A plus or a minus that belongs to a side, as in (+N/-S) or (W-), and is no hyphen or dash.
_SIGN_OF_A_SIDE = re.compile(
    rf"(?i)(?:(?<![\w)\]])|(?<=\+[nsew]))[-+−–](?=°?{_SIDE})|(?<=[(\[/,])\s?[-+−–](?=[\s=]*+{_SIDE})"
    rf"|(?<=[nsewht=\s])[-+−–](?=\s?(?:[)\],/]|$))|[-+−–]ve\b|[<>]\s?0\b"
)
_SIGN = "(positive|pos|plus|negative|neg|minus)"
_LINK = "(?: (?:is|are|for|to|the|values|means))*"
_SENSE = re.compile(rf"\b(?:{_SIGN}{_LINK} ({_SIDE})|({_SIDE}){_LINK} {_SIGN}\b)")
_SIDES = ["north", "east", "south", "west"]
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[0-9]+|°|[^\W\d_]+")

_BEFORE = [word for word in (*ENDS, *BACK, *SYSTEMS, "forward", "fwd", "decimal") if len(word) > 1]
_AFTER = [word for word in (*ENDS, *PARTS, *UNITS, *COMPASS) if word not in ("a", "b")]
_PIECES = _BEFORE, [word for word in QUANTITIES if len(word) > 1], _AFTER
_LONGEST_FIRST = ["|".join(sorted(choices, key=len, reverse=True)) for choices in _PIECES]
_RUN_TOGETHER = re.compile("({})?({})({})?".format(*_LONGEST_FIRST))
_LETTER_AND_END = re.compile("(start|from|end|to)([shxyzβφλωα])|([shxyzβφλωα])(start|from|end|to)")


def _split_compound(word: str) -> list[str]:
    """Words that were run together, as in startlat or distkm."""
    known = word in QUANTITIES or word in UNITS or word in NEUTRAL
    match = None if known else _RUN_TOGETHER.fullmatch(word) or _LETTER_AND_END.fullmatch(word)
    return [part for part in match.groups() if part] if match else [word]


def _positive_side(match: re.Match[str]) -> str:
    """Rewrite a phrase such as "west negative" as the side that is positive: "positive east"."""
    sign = match[1] or match[4]
    side = match[2] or match[3]
    index = "nesw".index(side[0])
    return f"positive {_SIDES[index if sign.startswith('p') else index - 2]}"


def words(text: str) -> list[str]:
    """The words of a name or a comment in lower case, with each known phrase as one word.

    >>> words("initialBearing_1 (nautical miles)"), words("startlat"), words("lon (-W)")
    (['initial', 'bearing', '1', 'nmi'], ['start', 'lat'], ['lon', 'positive', 'east'])
    """
    if not text:
        return []
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    for pattern, word in _CASED:
        text = pattern.sub(word, text)
    if re.search(rf"(?i)\b{_SIDE}", text):
        text = _SIGN_OF_A_SIDE.sub(lambda m: " pos " if {"+", ">"} & set(m[0]) else " minus ", text)
    text = _SENSE.sub(
        _positive_side, " ".join(_WORD.findall(_CAMEL_CASE_BREAK.sub(" ", text).lower()))
    )
    for pattern, word in _JOINED if _ANY_PHRASE.search(text) else ():
        text = pattern.sub(word, text)
    return [part for word in text.split() for part in _split_compound(word)]
