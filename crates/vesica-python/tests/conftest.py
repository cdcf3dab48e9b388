import json
import os
import subprocess

import pytest


class Command:
    """The `vesica` command, run in a test's own folder."""

    def run(self, *arguments):
        binary = os.environ.get("VESICA_BIN", "vesica")
        return subprocess.run([binary, *map(str, arguments)], check=True, capture_output=True)

    def rows(self, *arguments):
        lines = self.run(*arguments, "--format", "json").stdout.splitlines()
        return [json.loads(line) for line in lines]

    def notes(self, *arguments):
        return self.run(*arguments).stderr.decode()


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command()
