"""Runs sessions through a client that openapi-generator has made from openapi.yaml."""

import json
import os
import unittest
from pathlib import Path
from xml.etree import ElementTree

import ticklearn_client as ticklearn

MODELS = Path(__file__).parents[2] / "examples" / "models"
CALL_AND_WAIT = [{"delay": 0, "letter": "call"}, {"delay": 1000, "letter": None}]


class Sessions(unittest.TestCase):
    def setUp(self) -> None:
        client = ticklearn.ApiClient(ticklearn.Configuration(host=os.environ["SERVICE_URL"]))
        self.sessions = ticklearn.SessionsApi(client)
        self.results = ticklearn.ResultsApi(client)
        self.models = ticklearn.ModelsApi(client)

    def run_session(self, adapter: str, **settings: object) -> ticklearn.Session:
        request = ticklearn.NewSession(membership=ticklearn.Membership(url=os.environ[adapter]), **settings)
        return self.sessions.get_session(self.sessions.create_session(request).id, wait=120)

    def assert_learned(self, session: ticklearn.Session, target: ticklearn.Model) -> None:
        self.assertEqual(session.status, ticklearn.Status.CONVERGED, session.error)
        learned = ticklearn.Model.from_json(self.results.get_model(session.id))
        self.assertTrue(self.models.compare_models(ticklearn.CompareRequest(left=learned, right=target)).equivalent)
        lines = self.results.list_queries(session.id).splitlines()
        self.assertEqual(len([ticklearn.AnsweredQuery.from_json(line) for line in lines]), session.progress.runs)
        self.assertEqual(len(self.results.list_rounds(session.id).items), session.progress.rounds)
        self.assertIn(session.id, [listed.id for listed in self.sessions.list_sessions().items])

    def test_a_model_with_verdicts_is_learned_and_read_in_every_format(self) -> None:
        target = ticklearn.Model.from_json((MODELS / "watchdog.json").read_text())
        equivalence = ticklearn.Equivalence(url=os.environ["WATCHDOG_URL"])
        session = self.run_session("WATCHDOG_URL", alphabet=target.alphabet, equivalence=equivalence)
        self.assert_learned(session, target)
        self.assertEqual(self.results.get_acceptor(session.id).k, session.result.k)
        self.assertIn(b"digraph", self.results.get_model(session.id, format=ticklearn.Format.DOT))
        self.assertIn(b"digraph", self.results.get_round(session.id, 1, format=ticklearn.Format.DOT))
        for name, root in [(ticklearn.Format.SVG, "svg"), (ticklearn.Format.UPPAAL, "nta")]:
            self.assertTrue(ElementTree.fromstring(self.results.get_model(session.id, format=name)).tag.endswith(root))

    def test_a_model_with_outputs_is_learned(self) -> None:
        target = ticklearn.Model.from_json((MODELS / "general" / "debounce.json").read_text())
        session = self.run_session("DEBOUNCE_URL", alphabet=target.alphabet, observe=ticklearn.Observe.OUTPUTS)
        self.assert_learned(session, target)
        word = [ticklearn.Input.from_dict(event) for event in CALL_AND_WAIT]
        runs = self.models.run_model(ticklearn.RunRequest(model=target, words=[word]))
        self.assertEqual(runs.answers[0].to_dict()[1]["timeouts"], [{"after": 300, "output": "fire"}])

    def test_a_difference_comes_with_both_answers(self) -> None:
        wrong = (MODELS / "general" / "debounce.json").read_text().replace('{"x": 300}', '{"x": 299}')
        error = self.run_session("DEBOUNCE_URL", verify=ticklearn.Model.from_json(wrong)).error
        self.assertEqual(error.code, ticklearn.ErrorCode.MODEL_DIFFERS)
        self.assertIn('"after": 299', json.dumps(error.expected.to_dict()))


if __name__ == "__main__":
    unittest.main()
