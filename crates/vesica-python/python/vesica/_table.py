"""Rows of results."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from vesica._errors import ParameterError
from vesica._vesica import Estimate, Plot

_PARTS = {"": "estimate", "_low": "low", "_high": "high", "_exact": "exact"}
# A notebook shows this many rows.
_SHOWN_ROWS = 50


class Table(list[dict[str, Any]]):
    """A list of rows, each a dict, that turns into a data frame in one call.

    In a data frame, an estimate `x` is the columns `x`, `x_low`, `x_high` and `x_exact`.
    """

    def __init__(self, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        super().__init__(dict(zip(columns, row, strict=True)) for row in rows)
        self.columns = list(columns)
        self._plot: Plot | None = None

    def to_dict(self) -> dict[str, list[Any]]:
        """The values of each column."""
        flat: dict[str, list[Any]] = {}
        for name in self.columns:
            values = [row[name] for row in self]
            if values and _is_pair_of_estimates(values[0]):
                for place, side in enumerate("ab"):
                    flat |= _flattened(f"{name}_{side}", [pair[place] for pair in values])
            else:
                flat |= _flattened(name, values)
        return flat

    def plot(self) -> Plot:
        """The heat map of a table of pairs."""
        if self._plot is None:
            raise ParameterError("only pairs have a plot; of more than 200 sets, ask with plot=...")
        return self._plot

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{escape(name)}</th>" for name in self.columns)
        body = "".join(
            "<tr>" + "".join(f"<td>{_as_html(row[name])}</td>" for name in self.columns) + "</tr>"
            for row in self[:_SHOWN_ROWS]
        )
        more = f"<p>and {len(self) - _SHOWN_ROWS:,} more</p>" if len(self) > _SHOWN_ROWS else ""
        return f"<table><tr>{head}</tr>{body}</table>{more}{self._plot or ''}"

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


def _is_pair_of_estimates(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and isinstance(value[0], Estimate)


def _flattened(name: str, values: list[Any]) -> dict[str, list[Any]]:
    if not (values and isinstance(values[0], Estimate)):
        return {name: values}
    return {name + end: [getattr(value, part) for value in values] for end, part in _PARTS.items()}


def _as_html(value: Any) -> str:
    if isinstance(value, Estimate):
        return value._repr_html_()
    if isinstance(value, list):
        return ", ".join(map(_as_html, value))
    return "" if value is None else escape(str(value))
