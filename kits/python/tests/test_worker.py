"""The worker, asked through the line protocol."""

import json
import subprocess
import sys
from pathlib import Path

import pytest


def work(name, *words):
    lines = [json.dumps([{"delay": delay, "letter": letter} for delay, letter in word]) for word in words]
    command = [sys.executable, "-m", "ticklearn", Path(__file__).with_name("systems.py"), name]
    return subprocess.run(command, input="\n".join(lines), capture_output=True, text=True, check=False)


def answers(name, *words):
    done = work(name, *words)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def timeouts(text, *moments):
    return {"timeouts": [{"after": after, "output": text} for after in moments], "output": None}


def test_all_clocks_move_together_from_a_start_that_is_not_zero():
    for delay in [1234, 10**14]:
        assert answers("Clocks", [(0, "elapsed"), (delay, "elapsed")]) == [["{0}", f"{{{delay}}}"]]


def test_a_wait_has_the_same_length_from_each_start():
    words = [[(start, "exact"), (300, None)] for start in range(50)]
    assert answers("Clocks", *words) == [[None, timeouts("True", 300)]] * 50


@pytest.mark.parametrize("start", [7, 10**14])
def test_each_way_to_wait_ends_on_time(start):
    letters = ["sleep", "timer", "queue", "pool", "call_later", "wait_for", "to_thread"]
    words = [[(start, letter), (299, None), (1, None), (9000, None)] for letter in letters]
    found = dict(zip(letters, answers("Waits", *words), strict=True))
    assert found == {letter: [None, None, timeouts("done", 1), None] for letter in letters}


def test_calls_overlap_unless_a_lock_keeps_them_apart():
    words = [[(0, letter), (0, letter), (1000, None)] for letter in ["sleep", "locked"]]
    assert [answer[2] for answer in answers("Waits", *words)] == [
        timeouts("done", 300, 300),
        timeouts("done", 300, 600),
    ]


def test_nothing_outlives_its_word():
    unfinished = [(0, letter) for letter in ["sleep", "timer", "pool", "wait_for", "to_thread", "locked"]]
    assert answers("Waits", unfinished, [(1000, None)], [])[1:] == [[None], []]


def test_the_outputs_of_one_event_are_joined():
    assert answers("Waits", [(0, "several")]) == [["first + 2"]]


def test_a_factory_may_be_a_coroutine():
    assert answers("made_by_coroutine", [(0, "ping")]) == [["pong"]]


@pytest.mark.parametrize(
    ("name", "event", "cause"),
    [
        ("Faults", (0, "address"), "holds an address"),
        ("Faults", (0, "background"), "ValueError"),
        ("Faults", (0, "own_loop"), "event loop of its own"),
        ("Lease", (0, "other"), "no method 'other'"),
        ("Lease", (0.5, "take"), "only whole delays"),
        ("with_argument", (0, None), "put needs arguments"),
        ("without_methods", (0, None), "no public methods"),
        ("missing", (0, None), "no class or function 'missing'"),
    ],
)
def test_a_fault_is_no_answer(name, event, cause):
    done = work(name, [event])
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr.splitlines()[-1]
