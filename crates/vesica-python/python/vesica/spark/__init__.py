"""Vesica on PySpark 4. The values stay on the executors; only sketches and paths come back.

A task's result depends only on its input, and only the results that Spark accepts are used, so a
retried or speculative task changes nothing.
"""

from vesica.spark._dedup import dedup
from vesica.spark._index import build_index, search
from vesica.spark._sketches import sketch_by_group, sketch_columns

__all__ = ["build_index", "dedup", "search", "sketch_by_group", "sketch_columns"]
