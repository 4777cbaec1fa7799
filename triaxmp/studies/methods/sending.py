"""Pickling a user's function with its code, so that a worker needs none of the user's files."""

import hashlib
import inspect
import io
import marshal
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from triaxmp.studies.places import is_library


def _dumps(value: Any, by_value: ModuleType | None) -> bytes:
    """A pickle of a value, in which all that one module defines travels as code."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if isinstance(item, CodeType):  # cloudpickle would drop the name of its file
                return marshal.loads, (marshal.dumps(item, 2),)
            return super().reducer_override(item)

    stream = io.BytesIO()
    with ExitStack() as stack:
        if by_value is not None:
            cloudpickle.register_pickle_by_value(by_value)
            stack.callback(cloudpickle.unregister_pickle_by_value, by_value)
        Pickler(stream).dump(value)
    return stream.getvalue()


def pickled(value: Any, function: Callable[..., Any]) -> bytes:
    """Pickle a value, with the code of the function's own module if that can be pickled.

    If it cannot, as when it holds a ctypes library, the worker imports the module by name. A hash of its
    file is then appended, which ``pickle`` ignores, so that the bytes still change when the code does.
    """
    module = inspect.getmodule(getattr(function, "func", function))
    file = getattr(module, "__file__", None)
    if not file or is_library(file):
        return _dumps(value, None)
    try:
        return _dumps(value, module)
    except Exception:
        return _dumps(value, None) + hashlib.sha256(Path(file).read_bytes()).digest()
