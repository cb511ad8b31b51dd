"""The public functions, with the real binary."""

import json
import subprocess
import sys
import time
from datetime import UTC, datetime
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from standardwebhooks import Webhook
from systems import Clocks, Lease, LongerLease, broken

import ticklearn

SECRET = "whsec_c2VjcmV0LWZvci10aGUtdGVzdHM="


@pytest.fixture(scope="module")
def model():
    return ticklearn.learn(Lease, counters=False)


def test_a_model_is_described_drawn_and_saved(model, tmp_path):
    assert "300 ms" in model.description
    assert "take / PermissionError" in str(model)
    assert "<svg" in model._repr_svg_()
    model.save(tmp_path / "a model.json")
    assert ticklearn.Model.load(tmp_path / "a model.json") == model


def test_a_model_that_is_no_policy_has_no_description(model):
    other = {**model.data, "description": "Not a policy.", "transitions": []}
    assert ticklearn.Model(other).description is None


def test_ask_answers_and_holds_a_bound(model):
    assert ticklearn.ask(model, most="taken", within="1s", at_most=4).value == 4
    assert model.ask(longest=("taken", "taken")).reason == "unbounded"
    with pytest.raises(ticklearn.TimingError, match="at most 4 `taken`"):
        model.ask(most="taken", within="1s", at_most=3)


def test_verify_shows_a_difference_of_one_unit(model):
    with pytest.raises(AssertionError, match=r"word: +\(0 take\)\(300 take\)"):
        ticklearn.verify(LongerLease, model)


def test_a_local_class_gets_the_clock_that_it_bound_before_the_kit_ran(model):
    now = time.monotonic

    class Local:
        _until = 0

        def take(self):
            if now() < self._until:
                raise PermissionError
            self._until = now() + 0.3
            return "taken"

    ticklearn.verify(Local, model, max_word_events=100)


def test_pytest_shows_the_difference_in_a_module_that_cannot_be_imported(model, tmp_path):
    model.save(tmp_path / "lease.json")
    (tmp_path / "suite").mkdir()
    (tmp_path / "suite/test_lease.py").write_text(
        "import ticklearn\n"
        "class Open:\n    def take(self): return 'taken'\n"
        "def test_timing(): ticklearn.verify(Open, 'lease.json')\n"
    )
    command = [sys.executable, "-m", "pytest", "--import-mode=importlib", "--rootdir=suite", "suite"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert 'expected: ("taken")("PermissionError")' in done.stdout


def test_bad_input_names_its_cause(model, monkeypatch):
    for call, cause in [
        (lambda: ticklearn.learn(broken), "no such setting"),
        (lambda: ticklearn.learn(Lease()), "expected a class"),
        (lambda: ticklearn.learn(Lease, unit="weeks"), "weeks"),
        (lambda: ticklearn.verify(Lease, "missing.json"), "missing.json"),
        (lambda: ticklearn.verify(Clocks, model), "the model has the letters"),
        (lambda: ticklearn.serve(Lease), "needs a secret"),
        (lambda: ticklearn.serve(Lease, secret=SECRET, listen="nowhere"), "could not start"),
    ]:
        with pytest.raises(ticklearn.Error, match=cause):
            call()
    monkeypatch.setenv("TICKLEARN_BINARY", "/missing")
    with pytest.raises(ticklearn.Error, match="TICKLEARN_BINARY"):
        model.svg()


def test_serve_answers_only_signed_calls():
    body = json.dumps({"type": "outputs", "session_id": "s", "words": [[{"delay": 0, "letter": "take"}] * 2]})

    def post(url, secret):
        now = datetime.now(UTC)
        headers = {
            "content-type": "application/json",
            "webhook-id": "1",
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": Webhook(secret).sign("1", now, body),
        }
        with build_opener(ProxyHandler({})).open(Request(url, body.encode(), headers)) as reply:
            return json.load(reply)

    with ticklearn.serve(Lease, secret=SECRET, listen="127.0.0.1:0") as server:
        assert post(server.url, SECRET) == {"answers": [["taken", "PermissionError"]]}
        with pytest.raises(HTTPError, match="401"):
            post(server.url, "whsec_YW5vdGhlci1zZWNyZXQtZm9yLXRlc3Rz")
