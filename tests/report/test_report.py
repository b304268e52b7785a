import json
import os
import re
import subprocess
import unittest
from xml.etree import ElementTree

from drawings import AWKWARD_NAMES, chain_of, failed_run, known_plan, large_plan
from harness import CommandTest, graph_of

SVG = "{http://www.w3.org/2000/svg}"


class Report(CommandTest):
    def page(self, inputs, **options):
        text = self.call(f"report {inputs} --to html", **options)
        self.assertEqual((text.count("<script"), text.count("</script")), (2, 2))
        data = re.search(r'type="application/json">(.*?)</script>', text, re.S)[1]
        return json.loads(data)["sheets"]

    def svg(self, inputs):
        text = self.call(f"report {inputs} --to svg")
        self.assertNotRegex(text, r"\b(nan|inf)\b")
        return ElementTree.fromstring(text)

    def trace(self, inputs):
        return json.loads(self.call(f"report {inputs} --to trace"))["traceEvents"]

    def test_the_trace_has_the_known_power_frequency_and_path(self):
        self.write("p.json", known_plan())
        events = self.trace("p.json")
        def track(name):
            return [(e["ts"] / 1e6, *e["args"].values()) for e in events if e["name"] == name]
        self.assertEqual(track("Power (modelled)"),
                         [(0, 4.5), (0.5, 4.5), (1, 5.5), (2, 1.5), (3, 4.5), (4, 0.5)])
        self.assertEqual(track("Energy spent (modelled)")[-1], (4, 16))
        self.assertEqual(track("Core 0 frequency"),
                         [(0, 2000), (1, 2000), (2, 0), (3, 2000), (4, 0)])
        path = next(e["tid"] for e in events if e["args"].get("name") == "Critical path")
        self.assertEqual([e["name"] for e in events if e["ph"] == "X" and e["tid"] == path],
                         ["a", "b", "c"])
        self.assertEqual([e["name"] for e in events if e["ph"] == "i"], ["mark"])

    def test_the_energy_drawn_is_the_energy_stated(self):
        self.write("m.json", {"format": "joulebound-machine", "version": 1, "cores": 2,
                              "idle_watts": 1, "switch_seconds": 0.001, "domains": [[0, 1]],
                              "levels": [{"mhz": 900, "watts": 1}, {"mhz": 1800, "watts": 9}]})
        self.write("three.json", graph_of([{"id": name, "seconds": 0.02} for name in "abc"]))
        for line in ["plan g.json --cores 2 --energy 70%", "plan g.json --cores 3 --deadline 150%",
                     "plan three.json --cores 2 --algorithm two-core --energy 70%",
                     "plan three.json --machine m.json --energy 80%",
                     "simulate three.json --machine m.json --energy 80%",
                     "run g.json --cores 1 --dvfs emulate --energy 70%",
                     "run g.json --cores 1 --dvfs off"]:
            with self.subTest(line):
                self.call(f"{line} -o x.json")
                stated = json.loads((self.folder / "x.json").read_text())["energy"]
                spent = [e for e in self.trace("x.json") if e["name"].startswith("Energy spent")]
                self.assertAlmostEqual(spent[-1]["args"]["J"] / stated, 1, places=6)
                self.assertTrue(self.page("x.json")[0]["frontier"]["points"])
                self.svg("x.json --no-frontier")

    def test_runs_say_where_their_figures_come_from(self):
        for line, basis in [("simulate g.json", "modelled"),
                            ("run g.json --dvfs emulate", "emulated"),
                            ("run g.json --dvfs off", "measured")]:
            self.call(f"{line} --cores 1 -o r.json")
            makespan, energy = self.page("r.json --no-frontier")[0]["facts"][:2]
            self.assertRegex(makespan["detail"], f"^{basis}")
            self.assertRegex(energy["detail"], "^modelled")

    def test_no_key_that_we_write_draws_a_warning(self):
        for line in ["simulate g.json --energy 70%", "run g.json --dvfs off --deadline 5",
                     "frontier g.json"]:
            self.call(f"{line} --cores 1 -o x.json")
            result = subprocess.run([os.environ["JOULEBOUND"], "report", self.folder / "x.json"],
                                    capture_output=True, check=True)
            self.assertEqual(result.stderr, b"")

    def test_a_failed_run(self):
        self.write("r.json", failed_run())
        sheet = self.page("r.json")[0]
        self.assertEqual(sheet["schedules"][1]["outcomes"], "12311")
        self.assertEqual(sheet["facts"][-1]["value"], "3 of 5")
        self.assertEqual(sheet["facts"][2]["detail"], "the run did not finish")
        self.assertEqual(sheet["notes"], ['task "b" failed'])
        styles = [node.get("class") for node in self.svg("r.json").iter()]
        self.assertEqual([styles.count(style) for style in ["failed", "missing", "run"]], [1, 2, 0])

    def test_inputs_share_a_frontier_only_if_it_is_theirs(self):
        self.call("plan g.json --cores 2 --energy 70% -o p.json")
        self.call("simulate g.json --plan p.json -o r.json")
        self.call("plan g.json --cores 1 -o other.json")
        self.call("frontier g.json --cores 2 --points 4 -o f.json")
        sheets = self.page("p.json r.json other.json f.json")
        self.assertEqual([(sheet["name"], sheet["curve"]) for sheet in sheets],
                         [("r.json", 2), ("other.json", 1), ("f.json", -1)])

    def test_nothing_to_draw_and_nothing_to_trade(self):
        for tasks in [[], [{"id": "a", "seconds": 0}], [{"id": "a", "points": [[1, 2]]}]]:
            self.write("g.json", graph_of(tasks))
            self.call("simulate g.json --cores 2 -o r.json")
            self.call("frontier g.json --cores 2 -o f.json")
            run, frontier = self.page("r.json f.json")
            self.assertEqual(len(run["names"]), len(tasks))
            self.assertEqual(len(frontier["frontier"]["points"]), 1)
            self.assertEqual(len(list(self.svg("r.json f.json").iter(SVG + "circle"))), 1)
            self.assertTrue(self.trace("r.json"))

    def test_names_stay_text(self):
        self.write("g.json", chain_of(AWKWARD_NAMES))
        self.call("plan g.json --cores 1 -o <b>&.json")
        self.assertEqual(self.page("<b>&.json")[0]["names"], AWKWARD_NAMES)
        self.assertEqual({e["name"] for e in self.trace("<b>&.json") if e["ph"] == "X"},
                         set(AWKWARD_NAMES))
        chart = self.svg("<b>&.json")
        titles = [node.text.split(": ")[0] for node in chart.iter(SVG + "title")]
        self.assertEqual(titles[:4], AWKWARD_NAMES[:4])
        self.assertEqual(titles[4], "\u241b[31mred\u2407\u240a")
        self.assertEqual(list(chart.iter(SVG + "script")), [])

    def test_a_large_svg_is_bounded_and_says_how_to_add_a_frontier(self):
        self.write("p.json", large_plan(30000, 64))
        self.call("report p.json -o p.svg", says="joulebound frontier GRAPH")
        self.assertLess((self.folder / "p.svg").stat().st_size, 600000)

    def test_key_order_encoding_and_pipes_change_nothing(self):
        run = failed_run()
        run["plan"]["notes"] = ["long " * 1000] * 40
        self.write("r.json", run)
        expected = self.trace("r.json")
        text = json.dumps(dict(reversed(run.items())))
        self.write("r.json", text.encode("utf-16"))
        self.assertEqual(self.trace("r.json"), expected)
        piped = self.call("report - --to trace", input=text).replace("standard input", "r.json")
        self.assertEqual(json.loads(piped)["traceEvents"], expected)

    def test_a_plan_that_fails_its_check_is_drawn_with_the_fault(self):
        self.write("p.json", known_plan() | {"energy": 15})
        self.assertIn("fails its check", self.page("p.json")[0]["notes"][0])

    def test_bad_input_names_its_fault_and_keeps_the_old_file(self):
        def with_task(**changes):
            run = failed_run()
            run["tasks"][0] |= changes
            return run
        segment = {"core": 0, "start": 0, "end": 1, "speed": 1}
        frontier = {"format": "joulebound-frontier", "version": 1, "points": []}
        self.write("old.html", "old")
        for content, words in [
                (graph_of([]), "plan it first"), ("digraph {}", "line 1"), ("", "x.json"),
                ({"a": 1}, "joulebound-run"), (failed_run() | {"version": 2}, "version 2 is newer"),
                (with_task(id="z"), 'unknown task "z"'), (with_task(id="b"), "listed twice"),
                (with_task(segments=[segment | {"start": 2}]), 'task "a": a segment ends before'),
                (with_task(segments=[segment | {"core": -1}]), "no possible core"),
                (failed_run() | {"plan": {}}, "does not embed"), (frontier, "at least one point")]:
            with self.subTest(words):
                self.write("x.json", content)
                self.call("report x.json -o old.html", status=2, says=words)
        self.assertEqual((self.folder / "old.html").read_text(), "old")

    def test_bad_usage(self):
        self.call("frontier g.json --cores 2 --points 2 -o f.json")
        self.call("report f.json -o f.json", status=2, says="would replace an input")
        self.call("report f.json -o f.png", status=2, says="does not end in")
        self.call("report f.json --to png", status=2, says="--to takes")
        self.call("report f.json -o t.json", status=2, says="no timeline")


if __name__ == "__main__":
    unittest.main()
