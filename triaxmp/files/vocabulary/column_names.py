"""What the name of one column says."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from triaxmp.files.schema import Name
from triaxmp.files.vocabulary import words as vocabulary
from triaxmp.files.vocabulary.units import UNITS, Kind
from triaxmp.files.vocabulary.words import ANGLES, LENGTHS, PARTS, QUANTITIES, words

_LONGEST = 120
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*+)[)\]}]|<([^<>]*+)>")
_LETTERS = {"lat": "NS", "lon": "EW", "azi": "N"}
# These quantities are recognised only in a name that has no unknown word and no number of a point.
_ALONE = ("depth", "radius", "system", "body", "f", "rf", "a", "b", "c", "ax", "ay")

FURTHER_POINTS = ("3", "4")  # which only a problem of more than two points has

# How doubtful the meaning of a name is, from least to most. Of two columns for one field, the less
# doubtful is used. Examples: lat, center_lat, site_lat, S12 as a length, crater_lat, lat_xyz.
PLAIN, CENTRAL, WORDY, CAPITAL_S12, GUESSED, UNCLEAR = range(6)


@dataclass
class Meaning:
    """What a column's name says. ``part`` is set if it holds another's minutes, hemisphere or the like."""

    quantity: str
    end: str = ""
    units: list[str] = field(default_factory=list)
    part: str = ""
    is_back: bool = False
    is_negated: bool = False  # south or west is positive
    has_sense: bool = False  # the name says which way is positive
    system: str = ""
    remarks: list[str] = field(default_factory=list)  # the words that name a datum or a level
    unknown: list[str] = field(default_factory=list)
    doubt: int = PLAIN

    @property
    def kind(self) -> Kind | None:
        return kind_of(self.quantity)

    def take(self, word: str, in_brackets: bool) -> bool:
        """Add what a word says. False if it says nothing that we know."""
        is_angle = self.quantity in ANGLES
        unit = UNITS.get(word)
        letter = vocabulary.COMPASS.get(word, "-")
        # In lat_s the s is for seconds, and in lat (°S) for south.
        is_seconds = word == "s" and not (in_brackets or self.units)
        is_compass = letter in _LETTERS.get(self.quantity, "") and not is_seconds
        if is_compass:
            self.is_negated = letter in "SW"
            self.has_sense = True
        elif word in PARTS and (is_angle or PARTS[word] == "unit"):
            self.part = PARTS[word]
        elif unit is not None:
            self.units.append(word)
            return True
        elif word in vocabulary.ENDS and not (self.end and self.quantity != "s"):
            self.end = vocabulary.ENDS[word]
            if word in vocabulary.MAIN_ENDS:
                return True
        elif word in FURTHER_POINTS and self.quantity in ("lat", "lon") and not self.end:
            self.end = word
            return True
        elif word in ("12", "01") and self.quantity == "s":
            return True
        elif self.quantity == "azi" and word in ("12", "01", "21", "10"):
            self.is_back = word in ("21", "10")
            self.end = "end" if self.is_back else "start"
        elif self.quantity == "azi" and word in vocabulary.BACK:
            self.is_back = True
        elif word in vocabulary.CENTRE:  # of a feature, which may have columns for its bounds too
            self.doubt = max(self.doubt, CENTRAL)
            return True
        elif word in vocabulary.SYSTEMS:
            self.system = vocabulary.SYSTEMS[word]
        elif word in vocabulary.OTHER_LEVELS or word in ("wgs84", "grs80"):
            self.remarks.append(word)
        elif word not in vocabulary.NEUTRAL and QUANTITIES.get(word) != self.quantity:
            return False
        self.doubt = max(self.doubt, WORDY)
        return True


def kind_of(quantity: str) -> Kind | None:
    return "angle" if quantity in ANGLES else "length" if quantity in LENGTHS else None


def _subject(outside: list[str]) -> int | None:
    """The index of the word that names the quantity. A longer word is preferred to a single letter."""
    ignored = vocabulary.NEUTRAL if len(outside) > 1 else ()
    places = [i for i, word in enumerate(outside) if word in QUANTITIES and word not in ignored]
    longer = [index for index in places if len(outside[index]) > 1 or not outside[index].isascii()]
    if len({QUANTITIES[outside[index]] for index in longer}) > 1:
        return None
    return (longer or places or [None])[0]  # type: ignore[list-item]


def _bare_part(every: list[str]) -> Meaning | None:
    """The meaning of a name such as min, NS or unit, which does not say what column it belongs to."""
    rest = [word for word in every if word not in vocabulary.ENDS]
    parts = {PARTS[word] for word in rest if word in PARTS}
    others = [word for word in rest if word not in PARTS]
    if len(parts) != 1 or not set(others) <= {"angle", "angular", "linear", "angles"}:
        return None
    end = next((vocabulary.ENDS[word] for word in every if word in vocabulary.ENDS), "")
    quantity = {"ns": "lat", "ew": "lon"}.get(rest[0], "")
    return Meaning(quantity, end, part=parts.pop(), remarks=others, doubt=WORDY)


@lru_cache(maxsize=1 << 15)
def meaning_of(cell: str) -> Meaning | None:
    """What a name says, or None if it is no quantity of ours. The result is shared: do not change it.

    >>> found = meaning_of("Destination longitude [°W]")
    >>> found.quantity, found.end, found.units, found.is_negated
    ('lon', 'end', ['°'], True)
    """
    if len(cell) > _LONGEST:
        return None
    outside = words(_BRACKETS.sub(" ", cell))
    inside = words("".join(f"({usual or angled})" for usual, angled in _BRACKETS.findall(cell)))
    if not outside:
        outside, inside = inside, []
    subject = _subject(outside)
    if subject is None:
        return _bare_part(outside + inside)
    if vocabulary.DERIVED.intersection(outside):
        return None
    head = outside[subject]
    found = Meaning(QUANTITIES[head], doubt=PLAIN if head in vocabulary.MAIN_QUANTITIES else WORDY)
    for group, in_brackets in ((outside, False), (inside, True)):
        for index, word in enumerate(group):
            word = "inch" if word == "in" and index == len(group) - 1 else word
            if (in_brackets or index != subject) and not found.take(word, in_brackets):
                is_leading = not in_brackets and index < subject
                must_be_bare = len(head) == 1 or found.quantity in _ALONE
                if not in_brackets and (word.isdigit() or must_be_bare):
                    return None
                found.unknown.append(word)
                found.doubt = max(found.doubt, GUESSED if is_leading else UNCLEAR)
    if found.quantity == "s":
        found.end = ""
        found.doubt = max(found.doubt, CAPITAL_S12 if re.match("S_?12", cell) else PLAIN)
    if found.part == "degrees":
        found.part = ""
        found.units.append("deg")
    return None if found.end and found.quantity in _ALONE else found


def name_of(meaning: Meaning) -> Name:
    unit = meaning.units[0] if meaning.units else ""
    if meaning.is_back:
        return Name("back", meaning.end or "end", unit)
    return Name(meaning.quantity, meaning.end, unit)


def recognise(cell: str) -> Name | None:
    """The quantity, end and unit of a column's name, if it has a quantity.

    >>> recognise("Azimuth_1 [deg]")
    Name(quantity='azi', end='1', unit='deg')
    """
    meaning = meaning_of(cell)
    return name_of(meaning) if meaning and meaning.quantity else None


@lru_cache(maxsize=256)
def quantity_of(field: str) -> str:
    meaning = meaning_of(field)
    return meaning.quantity if meaning and field != "S12" else ""
