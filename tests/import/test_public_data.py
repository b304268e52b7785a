"""Holds every public file against a second reading in Python, and against figures that it states."""

import json
import os
import re
import unittest
from pathlib import Path
from xml.etree import ElementTree

from importing import ImportTest, edges_of, seconds_of

DATA = Path(os.environ.get("JB_TEST_DATA", ""))
REFUSED = {
    "Epigenomics_997.xml": ("negative runtime, -1.03 (the first of 57)", "--negative zero"),
    "apex_taskgraph.0.dot": ("cycle", None),
    "conditional-tasking-while.dot": ("cycle", None),
    "dag_with_cycle.dot": ("cycle", None),
    "dag_truncated.dot": ("ends too early", None),
    "kseries_parallel.tgff.dot": ("holds 4 graphs", "--graph G0 --default-seconds 0"),
    "fibonacci_7.dot": ("has no Weight", "--default-seconds 0"),
    "graph_traversal_2.dot": ("has no Weight", "--default-seconds 0"),
    "wavefront_2.dot": ("has no Weight", "--default-seconds 0"),
}


def critical_path(graph):
    """For a graph whose edges are sorted by their heads, in topological order."""
    seconds = seconds_of(graph)
    ends = dict(seconds)
    for tail, head in edges_of(graph):
        ends[head] = max(ends[head], ends[tail] + seconds[head])
    return max(ends.values())


def carried(pairs, written, read):
    return {(a, b): sum(size for name, size in written[a].items() if name in read[b])
            for a, b in pairs}


@unittest.skipUnless(os.environ.get("JB_TEST_DATA"), "no data folder")
class PublicDataTest(ImportTest):
    def graphs(self, *patterns):
        paths = sorted(path for pattern in patterns for path in DATA.glob(pattern))
        self.assertTrue(paths)
        for path in paths:
            cause, options = REFUSED.get(path.name, (None, ""))
            if cause:
                self.refuse(path.read_bytes(), cause)
            if options is not None:
                yield path, self.read(path.read_bytes(), options)

    def test_stg(self):
        stated_paths = 0
        for path, graph in self.graphs("stg/*/*.stg"):
            text = path.read_text(encoding="latin-1")
            words = iter(re.sub("#.*", "", text).strip().split("\n", 1)[1].split())
            seconds, edges = {}, {}
            for task in words:
                seconds[task] = int(next(words))
                for _ in range(int(next(words))):
                    tail = next(words)
                    edges[tail, task] = int(next(words)) if path.parent.name == "comm" else 0
            self.assertEqual((seconds_of(graph), edges_of(graph)), (seconds, edges), path)
            if stated := re.search(r"CP Length\s*:\s*(\d+)", text):
                self.assertEqual(critical_path(graph), int(stated[1]), path)
                stated_paths += 1
        self.assertGreater(stated_paths, 100)

    def test_dot(self):
        statement = re.compile(r'^\s*"?(\w+)"?\s*(?:->\s*"?(\w+)"?)?\s*(\[.*?\])?\s*;?\s*(?://.*)?$', re.M)
        for path, graph in self.graphs("optimal/*.dot", "dot/*/*.dot"):
            seconds, delays, sizes = {}, {}, {}
            for tail, head, listed in statement.findall(path.read_text().split("digraph")[1]):
                values = dict(re.findall(r'(Weight|size) *= *"?([-+.\w]+)', listed))
                weight, size = float(values.get("Weight", 0)), float(values.get("size", 0))
                if head:
                    delays[tail, head], sizes[tail, head] = weight, max(size, 0)
                    seconds = {tail: 0, head: 0, **seconds}
                elif tail not in ["node", "edge", "graph"]:
                    seconds[tail] = weight or size / 1e9
            self.assertEqual((seconds_of(graph), edges_of(graph), edges_of(graph, "bytes")),
                             (seconds, delays, sizes), path)

    def test_dax(self):
        for path, graph in self.graphs("dax/*.xml"):
            root = ElementTree.parse(path).getroot()
            jobs = {job.get("id"): job for job in root.iterfind("{*}job")}
            written, read = [{id: {use.get("file"): max(int(use.get("size")), 0)
                                   for use in job.iterfind("{*}uses") if use.get("link") == link}
                              for id, job in jobs.items()} for link in ["output", "input"]]
            pairs = [(parent.get("ref"), child.get("ref"))
                     for child in root.iterfind("{*}child") for parent in child]
            self.assertEqual(len(graph["tasks"]), int(root.get("jobCount")), path)
            self.assertEqual(seconds_of(graph),
                             {id: max(float(job.get("runtime")), 0) for id, job in jobs.items()})
            self.assertEqual(edges_of(graph, "bytes"), carried(pairs, written, read), path)

    def test_wfformat(self):
        for path, graph in self.graphs("wfformat/*/*.json"):
            workflow = json.loads(path.read_bytes())["workflow"]
            if specification := workflow.get("specification"):
                tasks = {task["id"]: task for task in specification["tasks"]}
                ids = {id: id for id in tasks}
                runs = {run["id"]: run for run in workflow["execution"]["tasks"]}
                sizes = {file["id"]: file["sizeInBytes"] for file in specification["files"]}
                written, read = [{id: {name: sizes[name] for name in task.get(key, [])}
                                  for id, task in tasks.items()}
                                 for key in ["outputFiles", "inputFiles"]]
            else:
                listed = workflow.get("jobs") or workflow["tasks"]
                runs = tasks = {task.get("id", task["name"]): task for task in listed}
                ids = {task["name"]: id for id, task in tasks.items()}
                written, read = [{id: {file["name"]: file.get("size", file.get("sizeInBytes"))
                                       for file in task["files"] if file["link"] == link}
                                  for id, task in tasks.items()} for link in ["output", "input"]]
            pairs = [(ids[parent], id) for id, task in tasks.items() for parent in task["parents"]]
            self.assertEqual(seconds_of(graph), {id: run.get("runtime", run.get("runtimeInSeconds"))
                                                 for id, run in runs.items()}, path)
            self.assertEqual(edges_of(graph, "bytes"), carried(pairs, written, read), path)
            self.assertEqual(self.read(self.call("convert in --to dot")), graph, path)


if __name__ == "__main__":
    unittest.main(verbosity=2)
