"""Naming a data frame's columns."""

from pyspark.sql import Column, DataFrame


def column(frame: DataFrame, name: str) -> Column:
    """The column of exactly this name, even if it holds a dot."""
    return frame["`" + name.replace("`", "``") + "`"]
