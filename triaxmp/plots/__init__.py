"""Every plot, and saving one. This package needs Matplotlib, from the ``plot`` extra."""

import io
from os import PathLike
from pathlib import Path

from triaxmp.disk import check_place, replacing
from triaxmp.errors import InputError, quoted

try:
    import matplotlib.figure
except ImportError as error:
    raise InputError(
        'a plot needs matplotlib: pip install matplotlib, or the plot extra: pip install ".[plot]"'
    ) from error

_DOTS_PER_INCH = 110


class Figure(matplotlib.figure.Figure):
    """A Matplotlib figure that a notebook can show even if ``pyplot`` was never imported.

    It is not registered with ``pyplot``, which would keep it alive and show it a second time.
    """

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def checked_path(path: str | PathLike[str]) -> Path:
    """The path of a plot, if it has a known suffix and can be written."""
    path = Path(path)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        shown = quoted(str(path), 200)
        raise InputError(f"plot = {shown}: the name must end in .png, .svg or .pdf")
    check_place(path, "plot")
    return path


def save(figure: Figure, path: str | PathLike[str]) -> None:
    """Write a figure in the format of the path's suffix. A failure leaves any old file as it was."""
    path = checked_path(path)
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix.lower()[1:], dpi=_DOTS_PER_INCH)


def saved_or_returned(figure: Figure, path: str | PathLike[str] | None) -> Figure | None:
    """What a ``plot`` method does with its figure: save it if there is a path, or else return it."""
    if path is None:
        return figure
    save(figure, path)
    return None
