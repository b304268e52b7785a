"""Files that version 1 wrote must open whole in every later release. Never change them."""

import json
import os
import shutil
import unittest
from pathlib import Path

from harness import CommandTest


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


class Version1(CommandTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(Path(__file__).parent / "version1", self.folder, dirs_exist_ok=True)

    def stored(self, name):
        content = json.loads((self.folder / name).read_text())
        del content["version"]
        return content

    def test_a_graph_keeps_every_value(self):
        self.assertTrue(holds(json.loads(self.call("convert graph.json")), self.stored("graph.json")))

    def test_a_machine_keeps_every_value(self):
        machine = json.loads(self.call("machines machine.json --json"))
        self.assertTrue(holds(machine, self.stored("machine.json")))

    def test_plans_pass_the_check(self):
        for name in "plan.json", "deadline-plan.json":
            self.assertIn("valid", self.call(f"check graph.json {name} --machine machine.json"))

    def test_a_run_and_a_frontier_are_drawn(self):
        for name in "run.json", "frontier.json":
            self.call(f"report {name} -o chart.svg")
            self.assertIn("</svg>", (self.folder / "chart.svg").read_text())

    def test_learned_costs_are_shown(self):
        shown = self.call("costs", env={**os.environ, "JOULEBOUND_COSTS": "costs.json"})
        self.assertIn("viewer/decode", shown)


if __name__ == "__main__":
    unittest.main(verbosity=2)
