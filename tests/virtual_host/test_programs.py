"""The README's program, the tutorial and the examples, on the virtual host with an empty store."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from hosting import host

BUILD = Path(os.environ["JB_TEST_BUILD"])
ROOT = Path(__file__).resolve().parents[2]
COMMAND = BUILD / "tools/command/joulebound"
WATTS = 6

README_TASKS = """
#include "tests/virtual_host/truth.h"
#include <stdio.h>
static int frame;
static int load(void *arg) { return host_work(0.02) == 0; }
static int filter(void *arg) { return host_work(0.05) == 0; }
"""


def block(page, info):
    return re.search(rf"^```{info}\n(.*?)^```$", (ROOT / page).read_text(), re.M | re.S)[1]


def readme_program(header="", first=""):
    include, statements = block("README.md", "c").split("\n", 1)
    return f"{include}\n{header}\n{README_TASKS}\nint main(void) {{ {first} {statements} }}"


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def compile(self, source, *libraries):
        (self.folder / "program.c").write_text(source)
        subprocess.run([*os.environ["JB_TEST_COMPILER"].split(), "-O2", "program.c", "-o", "program",
                        f"-I{ROOT}", f"-I{ROOT}/include", f"-L{BUILD}", f"-L{host().folder}",
                        f"-Wl,-rpath,{BUILD}:{host().folder}", "-ljoulebound", "-lvirtual-host",
                        *libraries],
                       cwd=self.folder, check=True)
        return self.folder / "program"

    def assert_keeps_goals(self, *program, times=1):
        """Each run's true share of the energy is its goal's, and what its report says."""
        script = f'for k in $(seq {times}); do LD_PRELOAD="$LD_PRELOAD:$0" "$@" || exit; done'
        outcome = host().run("sh", "-c", script, host().folder / "libspy.so", *program)
        self.assertEqual(outcome.status, 0, outcome.stderr)
        runs = [json.loads(line) for line in re.findall(r"^spy: (.*)", outcome.stderr, re.M)]
        self.assertTrue(any(run["goal"] < 1 for run in runs), outcome.stderr)
        for run in (run for run in runs if run["goal"] < 1):
            share = run["true_joules"] / (WATTS * run["work_seconds"])
            self.assertLess(share, run["goal"] + 0.04, run)
            # The report has the tasks alone, and the truth also the controller on a spare core.
            self.assertTrue(-0.04 < share - run["share"] < 0.1, run)
            if run["goal"] > 0.69:
                self.assertLess(run["busy_seconds"], 1.35 * run["work_seconds"], run)

    def test_the_readmes_program(self):
        self.assert_keeps_goals(self.compile(readme_program()), times=3)

    def test_a_caller_may_be_registered_with_liburcu(self):
        source = readme_program("#include <urcu/urcu-memb.h>", "urcu_memb_register_thread();")
        self.assert_keeps_goals(self.compile(source, "-lurcu-memb"))

    def test_the_tutorials_program(self):
        self.assert_keeps_goals(self.compile(block("docs/tutorial.md", "c sum.c")), times=3)

    def test_the_tutorials_graph(self):
        graph = self.folder / "photo.json"
        graph.write_text(block("docs/tutorial.md", "json photo.json"))
        outcome = host().run(COMMAND, "run", graph, "--energy", "70%", "--json")
        self.assertEqual(outcome.status, 0, outcome.stderr)
        run = json.loads(outcome.stdout)
        self.assertEqual(run["dvfs"], "cpufreq")
        for segment in (segment for task in run["tasks"] for segment in task["segments"]):
            self.assertIn(segment["mhz"], range(800, 3201, 200))
            self.assertEqual(segment["speed"], segment["mhz"] / 3200)
        self.assertLess(run["measured_energy"], 1.1 * WATTS * run["modelled_energy"])

    def test_the_examples(self):
        self.assert_keeps_goals(BUILD / "examples/first", times=3)
        self.assert_keeps_goals(BUILD / "examples/cholesky")
        self.assert_keeps_goals(BUILD / "examples/pipeline")
        self.assertEqual(host().run(BUILD / "examples/frames").status, 0)


if __name__ == "__main__":
    unittest.main()
