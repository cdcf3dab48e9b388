"""Rows of results."""

from collections.abc import Iterable, Sequence
from typing import Any

from vesica._vesica import Estimate

_PARTS = {"": "estimate", "_low": "low", "_high": "high", "_exact": "exact"}


class Table(list[dict[str, Any]]):
    """A list of rows, each a dict, that turns into a data frame in one call.

    In a data frame, an estimate `x` is the columns `x`, `x_low`, `x_high` and `x_exact`.
    """

    def __init__(self, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        super().__init__(dict(zip(columns, row, strict=True)) for row in rows)
        self.columns = list(columns)

    def to_dict(self) -> dict[str, list[Any]]:
        """The values of each column."""
        flat: dict[str, list[Any]] = {}
        for name in self.columns:
            values = [row[name] for row in self]
            if values and isinstance(values[0], Estimate):
                for suffix, part in _PARTS.items():
                    flat[name + suffix] = [getattr(value, part) for value in values]
            else:
                flat[name] = values
        return flat

    def to_pandas(self) -> Any:
        """A pandas data frame."""
        import pandas

        return pandas.DataFrame(self.to_dict())

    def to_polars(self) -> Any:
        """A Polars data frame."""
        import polars

        return polars.DataFrame(self.to_dict())

    def to_arrow(self) -> Any:
        """A pyarrow table."""
        import pyarrow

        return pyarrow.table(self.to_dict())
