"""Telling a column, which Rust reads in place, from a plain iterable."""

import os
from typing import Any


def prepare(values: Any) -> tuple[Any, bool]:
    """The values, and whether they are now an Arrow column or a buffer of numbers."""
    if isinstance(values, str | bytes | os.PathLike):
        raise TypeError("expected a collection of values; for a file, use Sketch.from_file")
    if getattr(values, "ndim", 1) != 1:
        raise TypeError("expected one column of values")
    package = type(values).__module__.partition(".")[0]
    if package not in ("numpy", "pandas"):
        is_arrow = hasattr(values, "__arrow_c_array__") or hasattr(values, "__arrow_c_stream__")
        return values, is_arrow

    import numpy

    if isinstance(values, numpy.ma.MaskedArray):
        values = values.compressed()
    if isinstance(values.dtype, numpy.dtype) and values.dtype.char in "bBhHiIlLqQfd":
        return numpy.require(values, values.dtype.newbyteorder("="), ["C", "A", "E"]), True
    try:
        import pyarrow

        return pyarrow.array(values, from_pandas=True), True
    except (ImportError, ValueError, TypeError, NotImplementedError, OverflowError):
        # Without pyarrow, or with values of mixed types, they go one by one.
        return values, False
