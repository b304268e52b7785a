"""The plan and check commands, from the arguments to the files that they leave."""

import json
import resource
import signal
import unittest

from harness import CommandTest, sample_graph


def limit_file_size() -> None:
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))


class PlanTest(CommandTest):
    def test_help_shows_examples(self) -> None:
        self.assertRegex(self.call("--version"), r"^joulebound \d")
        for name in ["", "plan", "check", "machines", "doctor", "restore"]:
            self.assertIn(f"Examples:\n  joulebound {name}", self.call(f"{name} --help"))

    def test_bad_usage(self) -> None:
        self.call("", 2, "Usage")
        self.call("fly", 2, 'unknown command "fly"')
        self.call("plan", 2, "missing")
        for options, words in [
            ("extra", "unexpected"), ("--wat", "unknown option --wat"), ("--energy", "needs a"),
            ("--energy 1 --deadline 1", "not both"), ("--energy 0", "above 0"),
            ("--energy nan", "finite"), ("--energy 1,5kJ", "no commas"), ("--energy 5ms", "120J"),
            ("--cores 2.5", "whole number"), ("--algorithm heft", "unknown algorithm"),
            ("-o g.json", "would replace an input"), ("-o no/p.json", "cannot write no/p.json"),
        ]:
            self.call(f"plan g.json {options}", 2, words)

    def test_quantities(self) -> None:
        self.assertEqual(self.plan("--energy 1.5kJ")["budget"], 1500)
        self.assertEqual(self.plan("--deadline 800ms")["deadline"], 0.8)
        plan = self.plan("--energy 70%")
        self.assertAlmostEqual(plan["budget"], 0.7 * plan["full_speed_energy"])
        self.assertLessEqual(plan["energy"], plan["budget"])

    def test_an_unreachable_budget(self) -> None:
        # Task c gets cheaper for ever as it slows, so no plan is the nearest.
        self.call("plan g.json --energy 1mJ --best-effort", 3, "least energy that can be approached")
        graph = sample_graph()
        graph["tasks"][2]["power_law"]["max_seconds"] = 0.1
        self.write("g.json", graph)
        self.call("plan g.json --energy 1mJ", 3, "least energy that can be reached")
        self.assertIn("not met", self.call("plan g.json --energy 1mJ --best-effort -o p.json"))
        self.call("check g.json p.json", 1, "misses its goal")

    def test_output_keeps_links_and_modes(self) -> None:
        self.write("old.json", "old")
        old = self.folder / "old.json"
        old.chmod(0o640)
        (self.folder / "link").symlink_to("old.json")
        self.call("plan g.json -o link", 2, "cannot write link", preexec_fn=limit_file_size)
        self.assertEqual(old.read_text(), "old")
        self.assertEqual(len(list(self.folder.iterdir())), 3)
        self.assertIn("(modelled)", self.call("plan g.json --cores 2 -o link"))
        self.assertEqual(json.loads(old.read_bytes()), self.plan())
        self.assertEqual(old.stat().st_mode & 0o777, 0o640)

    def test_standard_streams(self) -> None:
        for name in ["-", "/dev/stdout"]:
            text = self.call(f"plan - --cores 2 -o {name}", input=json.dumps(sample_graph()))
            self.assertEqual(json.loads(text), self.plan())
        with open("/dev/full", "wb") as full:
            self.call("plan g.json", 2, "cannot write standard output", stdout=full)


class CheckTest(CommandTest):
    def test_order_does_not_matter(self) -> None:
        self.write("p.json", self.plan("--energy 70% --machine hi3660-a73"))
        graph = sample_graph()
        graph["tasks"].reverse()
        graph["edges"].reverse()
        self.write("g.json", graph)
        self.assertIn("valid", self.call("check g.json p.json --machine hi3660-a73"))
        self.call("check g.json p.json --machine rk3399-a72", 1, "another machine")
        graph["tasks"][3]["seconds"] = 0.03
        self.write("g.json", graph)
        self.call("check g.json p.json", 1, 'task "a" takes 0.02 seconds there, not 0.03')

    def test_a_bare_plan_from_elsewhere(self) -> None:
        plan = self.plan("--energy 70% --machine hi3660-a73")
        bare = {key: plan[key] for key in ["format", "version", "makespan", "energy", "tasks"]}
        for task in bare["tasks"]:
            for segment in task["segments"]:
                segment.pop("mhz", None)
        self.write("p.json", {**bare, "graph": {}, "machine": {}, "certificate": {}})
        self.call("check g.json p.json --machine hi3660-a73")

    def test_doctored_plans(self) -> None:
        plan = self.plan("--energy 70%")
        for change, words in [
            ({"energy": plan["energy"] / 2}, "states an energy"),
            ({"tasks": plan["tasks"][1:]}, 'task "a" is missing'),
            ({"tasks": plan["tasks"] * 2}, "planned twice"),
            ({"tasks": plan["tasks"] + [{"id": "x", "segments": []}]}, 'unknown task "x"'),
            ({"certificate": {"makespan": {"task_flow": [1]}}}, "task_flow has 1 values"),
        ]:
            self.write("p.json", {**plan, **change})
            self.call("check g.json p.json", 1, words)
        self.call("check g.json g.json", 2, "a joulebound-plan is needed")


if __name__ == "__main__":
    unittest.main(verbosity=2)
