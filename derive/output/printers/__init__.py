"""One printer for each language. All take the typed code of ``derive.output.translator``."""

from derive.output.printers.base import Printer
from derive.output.printers.c import TYPES, C
from derive.output.printers.fortran import Fortran
from derive.output.printers.javascript import JavaScript
from derive.output.printers.octave import Octave
from derive.output.printers.python import Python

PRINTERS: dict[str, type[Printer]] = {
    "c": C,
    "fortran": Fortran,
    "octave": Octave,
    "javascript": JavaScript,
    "python": Python,
}
# The floating types, and the languages that have more than the first.
REALS = tuple(TYPES)
WITH_ALL_REALS = ("c", "fortran")
