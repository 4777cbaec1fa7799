"""Pickling a user's function with its code, so that a worker needs none of the user's files."""

import inspect
import io
import marshal
from collections.abc import Callable
from contextlib import ExitStack
from types import CodeType
from typing import Any

from triaxmp.studies.places import is_library


def pickled_by_value(value: Any, function: Callable[..., Any]) -> bytes:
    """A pickle of a value, in which all that the function's own module defines travels as code."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if isinstance(item, CodeType):  # cloudpickle would drop the name of its file
                return marshal.loads, (marshal.dumps(item, 2),)
            return super().reducer_override(item)

    module = inspect.getmodule(getattr(function, "func", function))
    stream = io.BytesIO()
    with ExitStack() as stack:
        if module is not None and not is_library(getattr(module, "__file__", None) or "<frozen>"):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        Pickler(stream).dump(value)
    return stream.getvalue()
