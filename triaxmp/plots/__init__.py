"""Every picture, and the saving of one. Needs matplotlib, from the ``plot`` extra."""

from os import PathLike
from pathlib import Path

from triaxmp.disk import check_place, replacing
from triaxmp.errors import InputError, quoted

try:
    from matplotlib.figure import Figure
except ImportError as error:
    raise InputError(
        "a plot needs matplotlib: pip install matplotlib, or the plot extra: pip install '.[plot]'"
    ) from error


def checked_path(path: str | PathLike[str]) -> Path:
    path = Path(path)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        shown = quoted(str(path), 200)
        raise InputError(f"plot = {shown}: the name must end in .png, .svg or .pdf")
    check_place(path, "plot")
    return path


def save(figure: Figure, path: str | PathLike[str]) -> None:
    path = checked_path(path)
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix.lower()[1:], dpi=110)
