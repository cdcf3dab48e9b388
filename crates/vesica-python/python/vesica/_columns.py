"""Telling a column, which Rust reads in place, from a plain iterable."""

import os
from collections.abc import Iterator
from typing import Any, Literal

# The Polars types that have no counterpart in Arrow.
_POLARS_ONLY = ("Object", "Null", "Int128", "UInt128")


def prepare(values: Any) -> tuple[Any, bool]:
    """The values, and whether they are now an Arrow column or a buffer of numbers."""
    if isinstance(values, str | bytes | os.PathLike):
        raise TypeError("expected a collection of values; for a file, use Sketch.from_file")
    if getattr(values, "ndim", 1) != 1:
        raise TypeError("expected one column of values")
    package = type(values).__module__.partition(".")[0]
    if package == "polars" and str(getattr(values, "dtype", None)) in _POLARS_ONLY:
        return values.to_list(), False
    if package in ("numpy", "pandas"):
        return _prepare_numpy(values)
    is_arrow = hasattr(values, "__arrow_c_array__") or hasattr(values, "__arrow_c_stream__")
    return values, is_arrow


def _prepare_numpy(values: Any) -> tuple[Any, bool]:
    import numpy

    dtype = values.dtype
    is_masked = isinstance(values, numpy.ma.MaskedArray)
    if isinstance(dtype, numpy.dtype) and dtype.char in "bBhHiIlLqQfd" and not is_masked:
        return numpy.require(values, dtype.newbyteorder("="), ["C", "A", "E"]), True
    # Arrow would give all objects the type of the first, and end a NumPy string at a NUL.
    own_type = dtype.categories.dtype if hasattr(dtype, "categories") else dtype
    if not (isinstance(own_type, numpy.dtype) and own_type.kind in "OSU"):
        try:
            import pyarrow

            return pyarrow.array(values, from_pandas=True), True
        except (ImportError, ValueError, TypeError, NotImplementedError, OverflowError):
            pass
    if is_masked:
        return [None if value is numpy.ma.masked else value for value in values], False
    return values, False


def columns_of(frame: Any) -> Iterator[tuple[str, Any]]:
    """The named columns of a data frame or a mapping, without those of lists or records."""
    return ((name, column) for name, column in all_columns_of(frame) if not is_nested(column))


def all_columns_of(frame: Any) -> list[tuple[str, Any]]:
    """The same with those."""
    if hasattr(frame, "collect_schema") and hasattr(frame, "collect"):
        frame = frame.collect()
    if hasattr(frame, "get_columns"):
        columns = [(column.name, column) for column in frame.get_columns()]
    elif hasattr(frame, "column_names"):
        columns = list(zip(frame.column_names, frame.columns, strict=True))
    elif hasattr(frame, "items"):
        # A key is often the index of a pandas frame.
        levels = [name for name in getattr(getattr(frame, "index", None), "names", []) if name]
        levels = [name for name in levels if name not in frame]
        columns = [(name, frame.index.get_level_values(name)) for name in levels]
        columns += frame.items()
    elif hasattr(frame, "__arrow_c_stream__"):
        import pyarrow

        return all_columns_of(pyarrow.table(frame))
    else:
        raise TypeError("expected a data frame, or a mapping of names to columns")
    return [(str(name), column) for name, column in columns]


def is_nested(column: Any) -> bool:
    """Whether its cells are lists or records."""
    kind = str(getattr(column, "dtype", getattr(column, "type", ""))).lower()
    if kind.startswith(("list", "large_list", "fixed_size_list", "array", "struct", "map")):
        return True
    if not (kind == "object" or isinstance(column, list | tuple)):
        return False
    first = next((value for value in column if value is not None), None)
    return isinstance(first, list | dict) or getattr(first, "ndim", 0) > 0


def array_of(data: bytearray, code: Literal["?", "q"]) -> Any:
    """Booleans or 64-bit integers as a NumPy array, or as a list if there is no NumPy."""
    try:
        import numpy
    except ImportError:
        return memoryview(data).cast(code).tolist()
    return numpy.frombuffer(data, code)
