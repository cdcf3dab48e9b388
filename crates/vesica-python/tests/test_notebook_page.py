"""The notebook page of the manual, run where it says."""

import doctest
from pathlib import Path

DOCS = Path(__file__).parents[3] / "docs"


def test_the_page_shows_what_happens(monkeypatch):
    monkeypatch.chdir(DOCS / "sample")
    results = doctest.testfile(str(DOCS / "python.md"), module_relative=False)
    assert results.attempted > 0 and results.failed == 0
