"""Graph and machine files, as people write them and get them wrong."""

import json
import os
import unittest
from pathlib import Path

from harness import CommandTest, graph_of, sample_graph

HEAD = '{"format": "joulebound-graph", "version": 1,\n'
MACHINE = {"format": "joulebound-machine", "version": 1}
PAIR = [{"id": "a", "seconds": 1}, {"id": "b", "seconds": 1}]


class InputTest(CommandTest):
    def test_encodings_and_key_order_change_nothing(self) -> None:
        expected = self.plan()
        text = json.dumps(sample_graph(), sort_keys=True, ensure_ascii=False, indent=1)
        for encoding in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"]:
            self.write("g.json", text.replace("\n", "\r\n").encode(encoding))
            self.assertEqual(self.plan(), expected, encoding)

    def test_characters_may_straddle_chunks(self) -> None:
        ids = ["\U0001f50b" * 20001 + str(k) for k in range(4)]
        graph = graph_of([{"id": name, "seconds": 1} for name in ids])
        for encoding in ["utf-8", "utf-16"]:
            self.write("g.json", json.dumps(graph, ensure_ascii=False).encode(encoding))
            self.assertEqual([task["id"] for task in self.plan()["tasks"]], ids)

    def test_bad_graphs_name_their_fault(self) -> None:
        for content, words in [
            ("", "the file is empty"),
            ("[]", "expected an object"),
            ('{"tasks": []}', "not a joulebound-graph file"),
            (MACHINE, 'the format is "joulebound-machine"'),
            ('{"tasks": 3, "format": "joulebound-graph", "version": 2}', "version 2 is newer"),
            (HEAD + '"tasks": [', "line 2: not valid JSON: the file ends too early"),
            (HEAD + '"tasks": []} x', "not valid JSON"),
            (HEAD + '"x": ' + "[" * 100, "nested more than 64"),
            (HEAD + '"tasks": [], "tasks": []}', '"tasks" appears twice'),
            (HEAD + '"tasks": [\n{"seconds": -1,\n"id": "a"}]}', 'line 3: task "a": seconds must'),
            (HEAD + '"tasks": [{"id": "a", "seconds": 1e999}]}', 'task "a": seconds: 1e999'),
            (HEAD + '"tasks": [{"id": "a", "seconds": NaN}]}', "must be finite"),
            (HEAD + '"tasks": [{"id": "a", "seconds": 0,5}]}', "not a comma"),
            (HEAD + '"tasks": [],\n}', "remove the comma"),
            (HEAD + '"tasks": [{"id": "a"}, ]}', "remove the comma"),
            ("```json\n" + HEAD, "remove the Markdown fence"),
            (HEAD + "'tasks': []}", "double quotes"),
            ("# mine\n" + HEAD, "JSON has no comments"),
            (graph_of([{"id": "a", "seconds": None}]), "expected a number, not null"),
            (graph_of([{"id": 1}]), "tasks[0]: id: expected a string"),
            (graph_of([{"id": "a\0b"}]), "U+0000"),
            (graph_of([{"id": "a" * 3000000}]), "longer than 1 MiB"),
            (graph_of([{"id": "a", "seconds": 0, "points": [[1, 1]]}]), "one cost only"),
            (graph_of([{"id": "a", "points": [[1]]}]), "a point is"),
            (graph_of([{"id": "a", "power_law": {"work": 1, "alpha": 0}}]), "alpha must be"),
            (graph_of([{"id": "\x1b[2J", "seconds": -1}]), 'task "\\u001b[2J"'),
            (graph_of(PAIR + PAIR), 'task "a": duplicate id'),
            (graph_of(PAIR, [{"from": "a", "to": "x"}]), 'unknown task "x"'),
            (graph_of(PAIR, [{"delay": -1, "from": "a", "to": "b"}]), 'edge "a" -> "b": delay'),
            (graph_of(PAIR, [{"from": "a", "to": "b"}, {"from": "b", "to": "a"}]),
             'g.json: the graph has a cycle of 2 tasks: "a" -> "b" -> "a"'),
        ]:
            self.write("g.json", content)
            self.call("plan g.json", 2, words)
        self.call("plan none.json", 2, "cannot read none.json")
        self.call("plan .", 2, "cannot read .")

    def test_slips_draw_warnings(self) -> None:
        self.write("g.json", graph_of([{"id": "a", "secs": {"x": [1]}},
                                       {"id": "b", "power_law": {"work": 0, "alpha": 3}}]))
        self.call("plan g.json", 0, 'unknown key "secs"')
        self.call("plan g.json", 0, 'task "a" has no seconds')
        self.assertEqual(self.plan()["makespan"], 0)

    def test_bad_machines_name_their_fault(self) -> None:
        for keys, words in [
            ({"levels": []}, "at least one level"),
            ({"levels": [{"mhz": 1}]}, 'levels[0]: the key "watts" is missing'),
            ({"cores": 1.5}, "cores must be a whole number"),
            ({"cores": 2, "domains": [[0, 2]]}, "names core 2"),
            ({"domains": [[0, 1], [1]]}, "core 1 appears twice"),
        ]:
            self.write("m.json", {**MACHINE, **keys})
            self.call("plan g.json --machine m.json", 2, words)
        self.call("plan g.json --machine nothing", 2, "hi3660-a73")

    def test_a_machine_survives_a_round_trip(self) -> None:
        machine = {**MACHINE, "name": "m", "cores": 4, "idle_watts": 1.4, "switch_seconds": 4e-5,
                   "domains": [[0, 2], [1, 3]], "levels": [{"mhz": 900, "watts": 1, "speed": 1}]}
        self.write("m.json", machine)
        self.assertEqual(json.loads(self.call("machines m.json --json")), machine)

    def test_built_in_machines_match_the_published_tables(self) -> None:
        if not os.environ.get("JB_TEST_DATA"):
            self.skipTest("no data folder")
        paths = list(Path(os.environ["JB_TEST_DATA"], "machines").glob("*.json"))
        self.assertTrue(paths)
        for path in paths:
            self.write("m.json", path.read_bytes())
            published = json.loads(self.call("machines m.json --json"))
            built_in = json.loads(self.call(f"machines {path.stem} --json"))
            for key in ["levels", "idle_watts", "cores"]:
                self.assertEqual(built_in.get(key), published.get(key), path.stem)


if __name__ == "__main__":
    unittest.main(verbosity=2)
