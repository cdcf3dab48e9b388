"""How much sets overlap, and which overlap most, with error bars that hold.

Values are keyed as text, as on the command line: 42 and "42" are one value. Pass `keys="int"` to
hash 64-bit integers instead, as a warehouse does.
"""

from importlib.metadata import version

from vesica._errors import (
    Error,
    GuessWarning,
    InputError,
    MismatchError,
    ParameterError,
    StoreError,
)
from vesica._table import Table
from vesica._vesica import (
    BBitMinHash,
    Corpus,
    Estimate,
    GapSketch,
    MinHash,
    Overlap,
    Plot,
    PostingsSketch,
    SetIndex,
    Sketch,
    count,
    dedup,
    itemsets,
    joins,
    merge,
    near,
    overlap,
    rules,
    size,
    sketch,
    values,
)

__version__ = version("vesica")

__all__ = [
    "BBitMinHash",
    "Corpus",
    "Error",
    "Estimate",
    "GapSketch",
    "GuessWarning",
    "InputError",
    "MinHash",
    "MismatchError",
    "Overlap",
    "ParameterError",
    "Plot",
    "PostingsSketch",
    "SetIndex",
    "Sketch",
    "StoreError",
    "Table",
    "count",
    "dedup",
    "itemsets",
    "joins",
    "merge",
    "near",
    "overlap",
    "rules",
    "size",
    "sketch",
    "values",
]
