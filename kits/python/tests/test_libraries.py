"""Real libraries, each learned and verified by a file in `libraries` of at most 10 lines."""

import importlib
from pathlib import Path

import pytest

import ticklearn


@pytest.fixture
def learn_and_verify(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).with_name("libraries"))
    monkeypatch.chdir(tmp_path)

    def run(name, **options):
        module = importlib.import_module(name)
        assert len([line for line in Path(module.__file__).read_text().splitlines() if line]) <= 10
        model = ticklearn.learn(getattr(module, name.title()), unit="s", **options).save(f"{name}.json")
        module.test_timing()
        return model

    return run


def test_cachetools(learn_and_verify):
    assert learn_and_verify("cache").description.startswith("Time to live: an entry lasts 600 s from the last `put`.")


def test_tenacity(learn_and_verify):
    model = learn_and_verify("retry", counters=False)
    pauses = [
        each["timeout"]["x"] for each in model.data["transitions"] if "timeout" in each and each["output"] == "try"
    ]
    assert sorted(pauses) == [1, 2, 4, 8, 8, 8]


def test_aiolimiter(learn_and_verify):
    assert learn_and_verify("bucket").description.startswith("Token bucket: room for 20 `get`, refilled by 1 every 2 s")
