"""Tests `joulebound simulate` as a user calls it."""

import json
import unittest

from harness import CommandTest, Json, graph_of

SIMULATE = "simulate jobs.json --machine hi3660-a73 --cores 16 --energy 70%"


def jobs(seconds: float) -> Json:
    tasks = [{"id": f"t{k}", "seconds": seconds * (1 + k % 3)} for k in range(200)]
    return graph_of(tasks, [{"from": f"t{k}", "to": f"t{k + 20}"} for k in range(180)])


class SimulateCommand(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("jobs.json", jobs(0.01))

    def result_of(self, line: str, status: int = 0) -> Json:
        run: Json = json.loads(self.call(f"{line} --json", status))
        return run

    def test_a_run_is_compared_with_full_speed_on_its_true_costs(self) -> None:
        for factor, goal in (0.75, "--energy 70%"), (1.25, "--deadline 130%"), (0.75, ""):
            self.write("true.json", jobs(0.01 * factor))
            line = f"simulate jobs.json --machine hi3660-a73 --cores 4 {goal} --actual true.json"
            run = self.result_of(line)
            for key in "full_speed_makespan", "full_speed_energy":
                self.assertAlmostEqual(run[key] / run["plan"][key], factor, delta=0.002)
            self.assertIn(f"the work took {factor} times as long", " ".join(run["notes"]))
            saved = f"{100 * (1 - run['energy'] / factor / run['plan']['full_speed_energy']):.1f}%"
            self.assertIn(f"the run saves {saved} energy and adds", self.call(f"{line} -o run.json"))
            self.call("report run.json -o page.html")
            self.assertRegex((self.folder / "page.html").read_text(), f"Energy saved.{{0,40}}{saved}")

    def test_without_actual_costs_the_run_is_the_plan(self) -> None:
        for line in (SIMULATE, "simulate g.json --cores 2 --deadline 150%",
                     "simulate jobs.json --algorithm two-core --energy 70%"):
            run = self.result_of(line)
            self.assertEqual((run["format"], run["dvfs"], run["energy_source"], run["steered"]),
                             ("joulebound-run", "simulate", "model", False))
            for figure in ("makespan", "energy"):
                self.assertAlmostEqual(run[figure] / run["plan"][figure], 1, places=6)

    def test_actual_costs_go_by_id_and_the_budget_holds(self) -> None:
        actual = jobs(0.012)
        self.write("actual.json", actual)
        run = self.result_of(f"{SIMULATE} --actual actual.json")
        self.assertTrue(run["budget_met"] and run["steered"])
        self.write("actual.json", graph_of(actual["tasks"][::-1]))
        self.assertEqual(self.result_of(f"{SIMULATE} --actual actual.json"), run)
        self.assertFalse(self.result_of(f"{SIMULATE} --actual actual.json --open-loop")["budget_met"])
        self.assertIn("modelled", self.call(f"{SIMULATE} --actual actual.json"))

    def test_a_lost_budget_is_reported(self) -> None:
        self.write("actual.json", jobs(0.05))
        self.assertFalse(self.result_of(f"{SIMULATE} --actual actual.json")["budget_met"])
        run = self.result_of(f"{SIMULATE} --actual actual.json --on-miss stop", 3)
        self.assertFalse(run["budget_met"])
        self.assertEqual(run["tasks"][-1]["outcome"], "not run")

    def test_an_empty_graph_takes_nothing(self) -> None:
        self.write("empty.json", graph_of([]))
        self.assertEqual(self.result_of("simulate empty.json --actual empty.json")["makespan"], 0)

    def test_extreme_actual_costs_end(self) -> None:
        for seconds in (0, 1e-12, 1e9):
            self.write("actual.json", jobs(seconds))
            run = self.result_of(f"{SIMULATE} --actual actual.json")
            self.assertEqual(run["budget_met"], seconds < 1)

    def test_bad_input_is_named(self) -> None:
        tasks = jobs(0.01)["tasks"]
        for actual, words in (
            (graph_of(tasks[1:]), 'actual.json: the actual graph has no task "t0"'),
            (graph_of([*tasks, {"id": "extra", "seconds": 1}]), '"extra"'),
            (graph_of(tasks, [{"from": "t1", "to": "t2"}]), 'from "t1" to "t2"'),
            (graph_of([{"id": "t0", "power_law": {"work": 1}}, *tasks[1:]]), "no top speed"),
        ):
            self.write("actual.json", actual)
            self.call(f"{SIMULATE} --actual actual.json", 2, words)
        self.call(f"{SIMULATE} --actual actual.json -o actual.json", 2, "replace an input")
        self.call(f"{SIMULATE} --on-miss never", 2, "finish or stop")

    def test_a_plan_needs_its_option(self) -> None:
        self.call("plan g.json -o plan.json")
        self.call("simulate g.json --plan plan.json")
        for command in ("simulate", "run"):
            self.call(f"{command} plan.json", 2, "--plan")


if __name__ == "__main__":
    unittest.main()
