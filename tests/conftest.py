import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from simulator.cli import main
from simulator.engine.native import loader

os.environ["GRAETZ_LIBRARY"] = ""  # so that an installation of LTspice changes no test

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    loader.kernel()  # compiled once, before any workers start


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def prose(self):
        """The output with single spaces, wherever its lines were broken."""
        return " ".join(self.out.split())

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def graetz(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder. A word of several lines is saved there as test.cir."""
    monkeypatch.chdir(tmp_path)

    def saved(word):
        if "\n" not in word:
            return word
        Path("test.cir").write_text(word, encoding="utf-8")
        return "test.cir"

    def call(*words):
        status = main([saved(str(word)) for word in words])
        return Outcome(status, *capsys.readouterr())

    return call
