"""The files of the stand-alone solvers: the library, its test vectors and the program that checks them."""

from pathlib import Path
from string import Template

from derive import solvers
from derive.output.checks.vectors import vectors
from derive.output.languages import banner, printer_for
from derive.output.printers.base import Export
from derive.output.printers.c import TYPES
from derive.output.printers.fortran import KINDS
from derive.output.translator.code import Constant
from derive.output.translator.values import named_value

_FUNCTIONS = (
    solvers.triaxial_direct,
    solvers.triaxial_inverse,
    solvers.triaxial_to_cartesian,
    solvers.triaxial_from_cartesian,
)
_BANNER = banner("--solvers")
_SUFFIXES = {"c": "c", "fortran": "f90", "octave": "m", "javascript": "mjs", "python": "py"}
_PARSERS = {"double": "strtod", "long-double": "strtold", "quad": "strtoflt128"}


def library_files(language: str, real: str = "double", prefix: str = "") -> dict[str, str]:
    """The name and the text of each file of the solvers themselves."""
    values = (
        named_value(name, getattr(solvers, name), solvers.__name__) for name in solvers.__all__
    )
    constants = [value for value in values if isinstance(value, Constant)]
    export = Export("triaxmp_solvers", _BANNER, real, prefix)
    return printer_for(language, _FUNCTIONS, export, constants).files()


def check_files(language: str, real: str = "double", prefix: str = "") -> dict[str, str]:
    """They have a folder of their own, so that a build of every file beside the library has no main."""
    template = Path(__file__).parent / "checks" / f"{language}.txt"
    program = Template(template.read_text("utf-8")).substitute(
        banner=_BANNER,
        prefix=prefix,
        real=TYPES[real].real,
        epsilon=f"{TYPES[real].macros}_EPSILON",
        parse=_PARSERS[real],
        libraries="-lquadmath -lm" if real == "quad" else "-lm",
        kind=KINDS[real],
    )
    return {
        f"check/triaxmp_check.{_SUFFIXES[language]}": program,
        "check/vectors.txt": "\n".join([f"# {_BANNER}", *vectors(), ""]),
    }
