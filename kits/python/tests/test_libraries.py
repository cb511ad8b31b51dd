"""Real libraries, each learned and verified by a file in `libraries` of at most 10 lines."""

import importlib
from pathlib import Path

import pytest

import ticklearn


@pytest.fixture
def learn_and_verify(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).with_name("libraries"))
    monkeypatch.chdir(tmp_path)

    def run(name):
        module = importlib.import_module(name)
        assert len([line for line in Path(module.__file__).read_text().splitlines() if line]) <= 10
        model = ticklearn.learn(getattr(module, name.title()), unit="s").save(f"{name}.json")
        module.test_timing()
        return model

    return run


def test_cachetools(learn_and_verify):
    assert learn_and_verify("cache").description.startswith("Time to live: an entry lasts 600 s from the last `put`.")


def test_tenacity(learn_and_verify):
    transitions = learn_and_verify("retry").data["transitions"]
    timeouts = {each["from"]: each for each in transitions if "timeout" in each}
    assert sum(each["output"] == "try" for each in timeouts.values()) >= 3


def test_aiolimiter(learn_and_verify):
    assert learn_and_verify("bucket").description.startswith("Token bucket: room for 20 `get`, refilled by 1 every 2 s")
