"""The costs command, and graph files whose tasks have only a kind."""

import json
import os
import unittest

from harness import CommandTest, graph_of


class CostsTest(CommandTest):
    def setUp(self):
        super().setUp()
        os.environ["JOULEBOUND_COSTS"] = "costs.json"
        self.write("costs.json", {"format": "joulebound-costs", "version": 1, "kinds": [
            {"kind": "blur", "samples": [[10, 1, 0.002], [10, 0.5, 0.003]]},
            {"kind": "\x1b[2Jé", "samples": [[0, 1, 5]]}]})
        self.write("g.json", graph_of([{"id": "a", "kind": "blur", "size": 20},
                                       {"id": "b", "kind": "blur", "seconds": 0.001}]))

    def test_shows_estimates(self):
        table = self.call("costs")
        self.assertRegex(table, r"10 +2 ms +50% +2 +blur")
        self.assertNotIn("\x1b", table)
        estimates = json.loads(self.call("costs --json"))["estimates"]
        self.assertEqual([each["memory_bound"] for each in estimates], [0.5, None])

    def test_plans_with_learned_costs_where_none_is_stated(self):
        learned, stated = self.plan("-o p.json")["graph"]["tasks"]
        self.assertAlmostEqual(learned["seconds"], 0.004)
        self.assertEqual((learned["memory_bound"], learned["size"]), (0.5, 20))
        self.assertEqual(stated["seconds"], 0.001)
        self.call("costs --forget-all")
        self.call("check g.json p.json")

    def test_a_stand_in_load_teaches_nothing(self):
        before = (self.folder / "costs.json").read_bytes()
        self.call("run g.json --cores 1 --dvfs off")
        self.assertEqual((self.folder / "costs.json").read_bytes(), before)

    def test_forgets(self):
        self.call("costs --forget blurr", 2, 'no kind "blurr"')
        self.call("costs --forget blur")
        self.assertEqual(len(json.loads(self.call("costs --json"))["estimates"]), 1)
        self.call("costs --forget-all")
        self.assertIn("Nothing has been learned", self.call("costs"))

    def test_a_broken_file_is_named_and_kept(self):
        self.write("costs.json", '{"format": "joulebound-costs",\n"vers')
        self.call("costs", 2, "costs.json")
        self.call("plan g.json --cores 1", 0, "stored costs are not used")
        self.call("costs --forget-all", 0, "costs.json.broken-1")
        self.assertIn("vers", (self.folder / "costs.json.broken-1").read_text())

    def test_another_file_is_left_alone(self):
        before = (self.folder / "g.json").read_bytes()
        self.call("costs g.json --forget-all", 2, "joulebound-graph")
        self.assertEqual((self.folder / "g.json").read_bytes(), before)


if __name__ == "__main__":
    unittest.main()
