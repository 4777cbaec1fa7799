"""The exceptions that triaxmp raises, and the wording of their messages."""


class TriaxmpError(Exception):
    """The base class of the errors that triaxmp raises. Catch it to catch them all.

    Examples
    --------
    >>> import triaxmp as tx
    >>> issubclass(tx.AccuracyError, tx.TriaxmpError)
    True
    """


class InputError(TriaxmpError, ValueError):
    """An argument or a file is not acceptable. It is also a ``ValueError``.

    The message says which input is wrong, and what is allowed.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.Ellipsoid(3, 2, 0)
    Traceback (most recent call last):
    triaxmp.errors.InputError: b = 0: must be positive
    """


class AccuracyError(TriaxmpError):
    """The inputs are valid, but the result cannot be given to the digits that were asked for.

    A solver raises this rather than return a digit that may be wrong. The message names the cause,
    such as a point that is extremely close to a singular one, or a proof that would take too long.

    Examples
    --------
    >>> import triaxmp as tx
    >>> try:
    ...     tx.paper.direct(tx.Ellipsoid(3, 2, 1), 10, 20, 30, 1000, steps=2)
    ... except tx.AccuracyError:
    ...     print("two steps are too few")
    two steps are too few
    """


class RunError(TriaxmpError):
    """A batch run stopped because a worker process, the Dask scheduler or the disk failed.

    The inputs are not at fault. A run that stores its state can be resumed.
    """


def quoted(value: object, limit: int = 40) -> str:
    """A value as it should appear in a message: short, on one line, without control characters."""
    try:
        text = value if isinstance(value, str) else str(value)
    except ValueError:  # Python refuses to print very long integers
        return f"<a very long {type(value).__name__}>"
    if len(text) > limit:
        text = text[: limit - 3] + "..."
    return repr(text) if isinstance(value, str) or not text.isprintable() else text


def counted(count: int, noun: str) -> str:
    """A count with its noun, in the singular or the plural.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
