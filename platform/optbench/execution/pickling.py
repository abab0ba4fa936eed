"""Pickles a user's functions by value, so that they behave the same in another process."""

import io
import marshal
import sys
import types
from typing import Any

import cloudpickle

from optbench.contract.isolation import CACHED_FUNCTION, with_empty_cache


def pickled(item: object) -> bytes:
    """Pickle an object. `pickle.loads` restores the object in the same minor version of Python."""
    stream = io.BytesIO()
    Pickler(stream).dump(item)
    return stream.getvalue()


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle, with file names in code and with cached functions."""

    def reducer_override(self, item: Any) -> Any:
        """See `pickle.Pickler`."""
        if type(item) is types.CodeType:  # cloudpickle would drop the file name, which error messages show
            return marshal.loads, (marshal.dumps(item),)
        if type(item) is CACHED_FUNCTION and not _is_importable(item):  # pickling by name would fail
            return with_empty_cache, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _is_importable(function: Any) -> bool:
    module, name = getattr(function, "__module__", "__main__"), getattr(function, "__qualname__", "")
    return module != "__main__" and getattr(sys.modules.get(module), name, None) is function
