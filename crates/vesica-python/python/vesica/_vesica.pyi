from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from os import PathLike
from typing import Any, Literal, Self, TypeAlias, TypedDict, Unpack, final, overload

from vesica._table import Table

_Values: TypeAlias = Iterable[Any]
_Path: TypeAlias = str | PathLike[str]
_Paths: TypeAlias = _Path | Sequence[_Path]
_Distance: TypeAlias = int | str | timedelta
_Keys: TypeAlias = Literal["text", "int"]
_Hash: TypeAlias = Literal["murmur3", "fast"]
_Set: TypeAlias = Sketch | _Values | _Path
_Tokens: TypeAlias = Literal["words", "whitespace"]
_Method: TypeAlias = Literal["blocks", "shifted", "weighted"]
_By: TypeAlias = Literal["containment", "jaccard", "overlap"]
_Parts: TypeAlias = Literal["together", "apart"]
_Within: TypeAlias = int | tuple[int, int]
_Sets: TypeAlias = Mapping[str, _Values] | Iterable[tuple[str, _Values]]

class _Reading(TypedDict, total=False):
    input_format: Literal["lines", "csv", "tsv", "jsonl", "parquet", "xlsx"] | None
    encoding: str | None
    delimiter: str | None
    skip_rows: int | None
    no_header: bool | Sequence[int]
    no_trim: bool
    quote: Literal["double", "none"] | None
    sheet: str | None

class _Comparing(_Reading, total=False):
    k: int | None
    exact: bool
    distinct: bool | Sequence[int]
    memory: int | str | None
    hash: _Hash | None
    seed: int | None
    keys: _Keys | None
    normalize: str | None
    nulls: Sequence[str]

@final
class Plot:
    def __new__(cls, svg: str) -> Self: ...
    def save(self, path: _Path) -> None: ...
    def _repr_svg_(self) -> str: ...

@final
class Estimate:
    def __new__(cls, estimate: float, low: float, high: float, exact: bool) -> Self: ...
    @property
    def estimate(self) -> float: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def exact(self) -> bool: ...
    def _repr_html_(self) -> str: ...
    def __float__(self) -> float: ...
    def __contains__(self, value: float, /) -> bool: ...

@final
class Sketch:
    @classmethod
    def from_bytes(cls, data: bytes | bytearray, *, seed: int = ...) -> Sketch: ...
    @staticmethod
    def from_file(
        path: _Path,
        k: int | None = None,
        *,
        seed: int | None = None,
        keys: _Keys | None = None,
        normalize: str | None = None,
        nulls: Sequence[str] = ...,
        hash: _Hash | None = None,
        **reading: Unpack[_Reading],
    ) -> Sketch: ...
    def to_bytes(self) -> bytes: ...
    def to_theta(self, *, compress: bool = False) -> bytes: ...
    @property
    def kind(self) -> str: ...
    @property
    def entries(self) -> int: ...
    @property
    def rate(self) -> float: ...
    def count(self, *, confidence: float = 0.95) -> Estimate: ...
    def with_size(self, size: int) -> Sketch: ...
    def pack(self, size: int) -> Sketch: ...
    def updated(self, *, add: _Values | None = None, delete: _Values | None = None) -> Sketch: ...
    def multiset_intersection(self, other: Sketch) -> Sketch: ...
    def multiset_difference(self, other: Sketch) -> Sketch: ...
    def __or__(self, other: Sketch, /) -> Sketch: ...
    def __and__(self, other: Sketch, /) -> Sketch: ...
    def __sub__(self, other: Sketch, /) -> Sketch: ...

@final
class Overlap:
    @property
    def names(self) -> list[str]: ...
    @property
    def sizes(self) -> list[Estimate]: ...
    @property
    def intersection(self) -> Estimate: ...
    @property
    def union(self) -> Estimate: ...
    @property
    def jaccard(self) -> Estimate: ...
    @property
    def containment(self) -> list[Estimate]: ...
    def plot(self) -> Plot: ...
    def _repr_html_(self) -> str: ...
    def regions(self) -> Table: ...
    def to_table(self) -> Table: ...
    def to_pandas(self) -> Any: ...
    def to_polars(self) -> Any: ...

@final
class MinHash:
    def __new__(cls, values: _Values, permutations: int = 128, *, seed: int = ...) -> Self: ...
    @staticmethod
    def many(
        documents: Iterable[_Values], permutations: int = 128, *, seed: int = ...
    ) -> list[MinHash]: ...
    def jaccard(self, other: MinHash, *, confidence: float = 0.95) -> Estimate: ...
    def intersection(
        self, other: MinHash, sizes: Sequence[int], *, confidence: float = 0.95
    ) -> Estimate: ...
    def b_bit(self, bits: int) -> BBitMinHash: ...
    def to_bytes(self) -> bytes: ...
    @classmethod
    def from_bytes(cls, data: bytes) -> MinHash: ...
    def __or__(self, other: MinHash, /) -> MinHash: ...

@final
class BBitMinHash:
    def jaccard(self, other: BBitMinHash, *, confidence: float = 0.95) -> Estimate: ...
    def to_bytes(self) -> bytes: ...
    @classmethod
    def from_bytes(cls, data: bytes) -> BBitMinHash: ...

@final
class PostingsSketch:
    def __new__(cls, ids: _Values, universe: int, k: int, *, seed: int = ...) -> Self: ...
    def intersection(self, *others: PostingsSketch, confidence: float = 0.95) -> Estimate: ...

@final
class GapSketch:
    def __new__(
        cls,
        positions: _Values,
        max_gap: int,
        k: int = ...,
        *,
        method: _Method = "blocks",
        seed: int = ...,
    ) -> Self: ...
    def pairs(
        self,
        other: GapSketch,
        *,
        gap: int | None = None,
        within: _Within | None = None,
        confidence: float = 0.95,
    ) -> Estimate: ...
    def to_bytes(self) -> bytes: ...
    @classmethod
    def from_bytes(cls, data: bytes) -> GapSketch: ...
    def __or__(self, other: GapSketch, /) -> GapSketch: ...

@final
class SetIndex:
    def __new__(cls, path: _Path) -> Self: ...
    @staticmethod
    def build(
        path: _Path,
        sets: _Sets | None = None,
        *,
        files: _Paths | None = None,
        root: _Path | None = None,
        unit: Literal["columns", "lines", "files"] | None = None,
        tokens: _Tokens = "words",
        shingle: int = 1,
        budget: str | int | None = None,
        min_size: int = 1,
        seed: int = ...,
        keys: _Keys = "text",
        normalize: str = "none",
        nulls: Sequence[str] = ...,
        hash: _Hash = "murmur3",
        parts: _Parts | None = None,
        **reading: Unpack[_Reading],
    ) -> SetIndex: ...
    @staticmethod
    def combine(path: _Path, parts: Sequence[_Path]) -> SetIndex: ...
    def add(
        self,
        sets: _Sets | None = None,
        *,
        files: _Paths | None = None,
        root: _Path | None = None,
        parts: _Parts | None = None,
        **reading: Unpack[_Reading],
    ) -> None: ...
    def remove(self, *names: str) -> None: ...
    def compact(self) -> None: ...
    def verify(self) -> None: ...
    def info(self) -> dict[str, Any]: ...
    def search(
        self,
        query: _Values | Sketch,
        *,
        threshold: float | str | None = None,
        top: int | None = None,
        by: _By = "containment",
        confidence: float = 0.95,
    ) -> Table: ...
    def search_many(
        self,
        queries: Iterable[_Values | Sketch],
        *,
        threshold: float | str | None = None,
        top: int | None = None,
        by: _By = "containment",
        confidence: float = 0.95,
    ) -> Table: ...
    def __len__(self) -> int: ...

@final
class Corpus:
    def __new__(cls, path: _Path) -> Self: ...
    @staticmethod
    def build(
        path: _Path,
        documents: _Values | None = None,
        *,
        files: _Paths | None = None,
        whole_files: bool = False,
        tokens: _Tokens = "words",
        max_gap: int = 100,
        budget: str | int | None = None,
        seed: int = ...,
        normalize: str = "none",
        **reading: Unpack[_Reading],
    ) -> Corpus: ...
    def terms(
        self, *words: str, top: int = 10, min_count: int = 1, stop_words: Sequence[str] = ...
    ) -> Table: ...
    def assoc(self, *words: str, k: int | None = None, confidence: float = 0.95) -> Table: ...
    def top_pairs(
        self,
        top: int = 10,
        *,
        by: str = "llr",
        min_count: int = 1,
        k: int | None = None,
        rerank: bool = False,
        confidence: float = 0.95,
    ) -> Table: ...
    def plan(
        self, *words: str, phrase: bool = False, k: int | None = None, confidence: float = 0.95
    ) -> Table: ...
    def near(
        self,
        a: str,
        b: str,
        *,
        gap: int | None = None,
        within: _Within | None = None,
        k: int | None = None,
        method: _Method = "blocks",
        seed: int | None = None,
        confidence: float = 0.95,
        plot: _Path | None = None,
    ) -> Estimate: ...
    def related(
        self,
        word: str,
        *,
        around: int | None = None,
        within: _Within | None = None,
        top: int = 10,
        by: Literal["count", "lift"] = "count",
        min_count: int | None = 1,
        k: int | None = None,
        method: _Method = "blocks",
        rerank: bool = False,
        confidence: float = 0.95,
    ) -> Table: ...
    def info(self) -> dict[str, Any]: ...

@overload
def sketch(
    values: _Values,
    k: int | None = ...,
    *,
    seed: int = ...,
    keys: _Keys = "text",
    normalize: str = "none",
    nulls: Sequence[str] = ...,
    distinct: bool = False,
    counted: bool = False,
    pack: int | None = None,
    hash: _Hash = "murmur3",
    group_by: None = None,
    output: None = None,
    **reading: Unpack[_Reading],
) -> Sketch: ...
@overload
def sketch(
    values: _Values | _Path,
    k: int | None = ...,
    *,
    seed: int = ...,
    keys: _Keys = "text",
    normalize: str = "none",
    nulls: Sequence[str] = ...,
    distinct: bool = False,
    counted: bool = False,
    pack: int | None = None,
    hash: _Hash = "murmur3",
    group_by: str | _Values,
    output: _Path | None = None,
    **reading: Unpack[_Reading],
) -> dict[str, Sketch]: ...
def merge(sketches: Iterable[Sketch]) -> Sketch: ...
@overload
def overlap(
    *sets: _Set,
    confidence: float = 0.95,
    universe: int | None = None,
    plain: bool = False,
    group_by: str | _Values | None = None,
    pairs: Literal[False] = False,
    plot: _Path | None = None,
    **options: Unpack[_Comparing],
) -> Overlap: ...
@overload
def overlap(
    *sets: _Set,
    confidence: float = 0.95,
    universe: int | None = None,
    plain: bool = False,
    group_by: str | _Values | None = None,
    pairs: Literal[True],
    top: int | None = None,
    threshold: float | str | None = None,
    by: _By | None = None,
    plot: _Path | None = None,
    **options: Unpack[_Comparing],
) -> Table: ...
@overload
def count(
    expression: _Set, /, *, group_by: str | _Values, confidence: float = 0.95, **sets: Any
) -> Table: ...
@overload
def count(expression: _Set, /, *, confidence: float = 0.95, **sets: Any) -> Estimate: ...
def values(expression: _Set, /, **sets: Any) -> list[Any]: ...
def size(
    error: float = 0.01,
    *,
    containment: float | None = None,
    ratio: float | None = None,
    sizes: Sequence[int] | None = None,
    intersection: int | None = None,
    universe: int | None = None,
    comparisons: int = 1,
    confidence: float = 0.95,
) -> dict[str, int]: ...
def near(
    a: _Values | _Path,
    b: _Values | _Path,
    *,
    gap: _Distance | None = None,
    within: _Distance | tuple[_Distance, _Distance] | None = None,
    k: int | None = None,
    method: _Method = "blocks",
    seed: int | None = None,
    confidence: float = 0.95,
    plot: _Path | None = None,
    events: bool = False,
    per: str | tuple[_Values, _Values] | None = None,
    time_format: str | None = None,
    nulls: Sequence[str] = ...,
    **reading: Unpack[_Reading],
) -> Estimate: ...
@overload
def joins(
    files: _Paths | Mapping[str, Any],
    *,
    root: _Path | None = None,
    threshold: float = 0.5,
    min_score: float = 0.0,
    top: int = 100,
    normalize: str = "none",
    nulls: Sequence[str] = ...,
    confidence: float = 0.95,
    parts: _Parts | None = None,
    memory: int | str | None = None,
    primary_keys: bool = False,
    format: None = None,
    **reading: Unpack[_Reading],
) -> Table: ...
@overload
def joins(
    files: _Paths | Mapping[str, Any],
    *,
    root: _Path | None = None,
    threshold: float = 0.5,
    min_score: float = 0.0,
    top: int = 100,
    normalize: str = "none",
    nulls: Sequence[str] = ...,
    confidence: float = 0.95,
    parts: _Parts | None = None,
    memory: int | str | None = None,
    primary_keys: bool = False,
    format: Literal["sql", "mermaid"],
    **reading: Unpack[_Reading],
) -> str: ...
@overload
def dedup(
    documents: Iterable[str | None],
    *,
    threshold: float = 0.8,
    tokens: _Tokens = "words",
    shingle: int = 1,
    characters: bool = False,
    keep_first: Literal[False] = False,
    direct: bool = False,
    links: Literal[False] = False,
    against: _Paths | _Values | None = None,
    by: Literal["jaccard", "containment"] = "jaccard",
    per_row: None = None,
    memory: int | str | None = None,
    output: None = None,
    sets: Literal["lines", "files"] | None = None,
    normalize: str = "none",
    **reading: Unpack[_Reading],
) -> list[list[int]]: ...
@overload
def dedup(
    documents: Iterable[str | None],
    *,
    threshold: float = 0.8,
    tokens: _Tokens = "words",
    shingle: int = 1,
    characters: bool = False,
    keep_first: Literal[True],
    direct: bool = False,
    links: Literal[False] = False,
    against: _Paths | _Values | None = None,
    by: Literal["jaccard", "containment"] = "jaccard",
    per_row: None = None,
    memory: int | str | None = None,
    output: None = None,
    sets: Literal["lines", "files"] | None = None,
    normalize: str = "none",
    **reading: Unpack[_Reading],
) -> list[int]: ...
@overload
def dedup(
    documents: _Paths | _Values,
    *,
    threshold: float = 0.8,
    tokens: _Tokens = "words",
    shingle: int = 1,
    characters: bool = False,
    keep_first: bool = False,
    direct: bool = False,
    links: bool = False,
    against: _Paths | _Values | None = None,
    by: Literal["jaccard", "containment"] = "jaccard",
    per_row: Literal["mask", "group"] | None = None,
    memory: int | str | None = None,
    output: _Path | None = None,
    sets: Literal["lines", "files"] | None = None,
    normalize: str = "none",
    **reading: Unpack[_Reading],
) -> Any: ...
def _band_keys(
    documents: _Values,
    *,
    threshold: float,
    tokens: _Tokens,
    shingle: int,
    characters: bool,
    normalize: str,
) -> tuple[int, bytes]: ...
def itemsets(
    baskets: _Path | Iterable[_Values],
    min_support: float | str,
    *,
    max_size: int | None = None,
    limit: int = 10_000_000,
    layout: Literal["spaces", "delimited", "rows", "one-hot"] | None = None,
    basket: str | None = None,
    item: str | None = None,
    normalize: str = "none",
    nulls: Sequence[str] = ...,
    closed: bool = False,
    maximal: bool = False,
    with_: str | int | _Values | None = None,
    **reading: Unpack[_Reading],
) -> Table: ...
def rules(
    baskets: _Path | Iterable[_Values],
    min_support: float | str,
    *,
    min_confidence: float = 0.0,
    min_lift: float = 0.0,
    max_size: int | None = None,
    limit: int = 10_000_000,
    layout: Literal["spaces", "delimited", "rows", "one-hot"] | None = None,
    basket: str | None = None,
    item: str | None = None,
    normalize: str = "none",
    nulls: Sequence[str] = ...,
    closed: bool = False,
    maximal: bool = False,
    with_: str | int | _Values | None = None,
    **reading: Unpack[_Reading],
) -> Table: ...
