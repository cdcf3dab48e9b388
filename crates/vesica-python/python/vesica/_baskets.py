"""The shapes that baskets come in."""

from collections.abc import Iterable, Iterator
from typing import Any

from vesica._columns import all_columns_of, is_nested
from vesica._errors import ParameterError


def flag_columns(baskets: Any, is_one_hot: bool) -> tuple[list[tuple[str, Any]], bool]:
    """The columns of what may be a one-hot table, and whether all are boolean."""
    if _is_frame(baskets):
        # The index of a pandas frame names its baskets, and the cells may be sparse.
        plain = baskets.reset_index(drop=True) if hasattr(baskets, "reset_index") else baskets
        columns = [(name, _dense(column)) for name, column in all_columns_of(plain)]
        if any(is_nested(column) for _, column in columns):
            return [], False
    elif getattr(baskets, "ndim", None) == 2 and (is_one_hot or baskets.dtype.kind in "biuf"):
        matrix = baskets.toarray() if hasattr(baskets, "toarray") else baskets
        columns = [(str(place), matrix[:, place]) for place in range(matrix.shape[1])]
    else:
        return [], False
    kinds = (getattr(column, "dtype", getattr(column, "type", "")) for _, column in columns)
    return columns, all(str(kind).lower().startswith("bool") for kind in kinds)


def baskets_of(baskets: Any, basket_and_item: tuple[str, str] | None) -> Iterator[Any]:
    """The baskets of an iterable, a column of lists or a frame, without the missing ones."""
    for basket in _in_frame(baskets, basket_and_item) if _is_frame(baskets) else _listed(baskets):
        if not _is_missing(basket):
            yield basket


def names_of(items: Any) -> list[str]:
    """The names of one item, or of several."""
    is_one = isinstance(items, str) or not isinstance(items, Iterable)
    return [str(item) for item in ([items] if is_one else items)]


def _in_frame(frame: Any, basket_and_item: tuple[str, str] | None) -> Iterable[Any]:
    columns = dict(all_columns_of(frame))
    if basket_and_item is None:
        lists = [column for column in columns.values() if is_nested(column)]
        if len(lists) != 1:
            raise ParameterError("name the basket and item columns, or give one column of lists")
        return _listed(lists[0])
    by_name = {str(place): column for place, column in enumerate(columns.values(), 1)} | columns
    if missing := [name for name in basket_and_item if name not in by_name]:
        raise ParameterError(f"there is no column {missing[0]!r}")
    grouped: dict[Any, list[Any]] = {}
    for basket, item in zip(*(_listed(by_name[name]) for name in basket_and_item), strict=True):
        if not _is_missing(basket):
            grouped.setdefault(basket, []).append(item)
    return grouped.values()


def _listed(column: Any) -> Iterable[Any]:
    """The cells. A list of Arrow's stays an Arrow array, which keeps its exact type."""
    for cell in column:
        if hasattr(cell, "is_valid"):
            yield cell.values if hasattr(cell, "values") else cell.as_py()
        else:
            yield cell


def _is_frame(value: Any) -> bool:
    return hasattr(value, "columns")


def _is_missing(cell: Any) -> bool:
    is_nan = isinstance(cell, float) and cell != cell
    return cell is None or is_nan or type(cell).__name__ == "NAType"


def _dense(column: Any) -> Any:
    return column.sparse.to_dense() if hasattr(column, "sparse") else column
