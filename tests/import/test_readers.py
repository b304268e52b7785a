"""Small graphs in each format: clean, as people save them, and wrong."""

import gzip
import json
import unittest

from harness import graph_of, sample_graph
from importing import ImportTest, edges_of, sample, seconds_of

DIAMONDS = ["diamond.json", "diamond.dot", "diamond.xml", "diamond-1.3.json", "diamond-1.5.json"]
JOB = '<adag>\n<job id="a" runtime="1"/>\n'


def workflow(*tasks):
    return {"schemaVersion": "1.4", "workflow": {"tasks": tasks}}


class ReaderTest(ImportTest):
    def test_every_format_gives_the_same_graph(self):
        for name in DIAMONDS:
            self.assertEqual(self.read(sample(name)), json.loads(sample("diamond.json")), name)
            delays = edges_of(self.read(sample(name), "--bandwidth 8kbit/s"))
            self.assertEqual(list(delays.values()), [1, 3, 5e6, 0])

    def test_every_command_reads_them(self):
        self.write("in", sample("diamond.xml"))
        self.call("plan in --cores 2 --bandwidth 1e9 -o plan.json")
        self.call("check in plan.json --bandwidth 1e9")
        self.call("check in plan.json", 1, "delay")

    def test_the_way_a_file_is_saved_changes_nothing(self):
        for name in DIAMONDS + ["fork.stg"]:
            text = sample(name)
            expected = self.read(text)
            for encoding in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]:
                self.assertEqual(self.read(text.replace("\n", "\r\n").encode(encoding)), expected)
            self.assertEqual(self.read(text.encode("cp1252"), says="Windows-1252"), expected)
            self.assertEqual(self.read(text.encode("cp850"), "--encoding cp850"), expected)
            self.assertEqual(self.read("\n \n" + text.replace("\n", " \r\r").rstrip()), expected)
            shouted = self.read(text.upper().replace("<?XML VERSION", "<?xml version")
                                .replace("ENCODING", "encoding"))
            self.assertEqual(list(seconds_of(shouted).values()), list(seconds_of(expected).values()))

    def test_a_code_page_is_found_wherever_it_first_shows(self):
        tasks = [{"id": str(k), "seconds": 1} for k in range(9000)] + [{"id": "é", "seconds": 1}]
        text = json.dumps(graph_of(tasks), ensure_ascii=False)
        self.assertEqual(self.read(text.encode("cp1252"), says="not UTF-8")["tasks"], tasks)
        self.refuse(b'digraph {\n"\xc3\xa9"\n"\xe9" }', "line 3: the text mixes UTF-8")
        self.refuse(b'digraph {\n"\xe9"\n"\xc3\xa9" }', "line 2: the text mixes UTF-8")
        self.refuse(text, 'unknown encoding "nonsense"', "--encoding nonsense")
        declared = '<?xml version="1.0" encoding="ISO-8859-2"?><adag><job id="ł" runtime="1"/></adag>'
        self.assertEqual(seconds_of(self.read(declared.encode("iso-8859-2"))), {"ł": 1})

    def test_stg(self):
        graph = self.read(sample("fork.stg"))
        self.assertEqual(seconds_of(graph), {"0": 0, "1": 1.5, "2": 7, "3": 0})
        self.assertEqual(list(edges_of(graph)), [("0", "1"), ("0", "2"), ("1", "3"), ("2", "3")])
        self.assertEqual(edges_of(self.read(sample("delays.stg"))),
                         {("0", "1"): 2, ("0", "2"): 4, ("1", "2"): 0.5})
        for text, ids in [("3\n0 0 0\n1 5 1 0\n2 0 1 1", "012"), ("1 4\n1 5 0\n2 0 1 1", "12"),
                          ("2\n2 5 1 1\n1 5 0", "21")]:
            self.assertEqual("".join(seconds_of(self.read(text))), ids)
        rows = sample("fork.stg").splitlines()
        for kept in range(1, 5):
            self.refuse("\n".join(rows[:kept]), "the header states 2 tasks")

    def test_dot(self):
        graph = self.read(sample("curves.dot"))
        self.assertEqual(graph["tasks"], [
            {"id": "a", "kind": "load", "seconds": 2, "memory_bound": 0.5},
            {"id": "b", "points": [[0.01, 0.5], [0.02, 0.2]]},
            {"id": "c\\", "power_law": {"work": 2, "alpha": 3, "min_seconds": 0.1}},
            {"id": "%d", "seconds": 2}])
        self.assertEqual(list(edges_of(graph).values()), [0.5] * 4)
        sized = 'digraph { 2a [size=4e9,alpha=0.2]; root -> 2a [size="-1."] }'
        self.assertEqual(seconds_of(self.read(sized, says="as in SimGrid")), {"2a": 4, "root": 0})
        self.assertEqual(seconds_of(self.read(sized, "--flops 2G"))["2a"], 2)
        long = "x" * 40000
        text = f'digraph {{ //{long}\n/*{long}*/ {long} [Weight=1, label="{long}", xlabel=<{long}>]}}'
        self.assertEqual(seconds_of(self.read(text)), {long: 1})

    def test_nothing_is_guessed_in_silence(self):
        negative = JOB + '<job id="b" runtime="-2"/></adag>'
        self.refuse(negative, 'line 3: task "b" has a negative runtime, -2; give --negative')
        self.assertEqual(seconds_of(self.read(negative, "--negative zero", "taken as 0"))["b"], 0)
        self.assertEqual(seconds_of(self.read(negative, "--negative absolute", "sign"))["b"], 2)
        bare = "digraph {\na -> b\nb [label=5] }"
        self.refuse(bare, 'line 2: task "a" has no Weight, seconds or size (the first of 2)')
        for option, seconds in [("0", 0), ("5ms", 0.005)]:
            self.assertEqual(seconds_of(self.read(bare, f"--default-seconds {option}"))["b"], seconds)
        two = "digraph one { a [Weight=1] }\ndigraph two { b [Weight=2] }"
        self.refuse(two, 'holds 2 graphs; choose one with --graph and its name or number: 1 "one"')
        self.refuse(two, 'there is no graph "3"', "--graph 3")
        for choice in ["2", "two"]:
            self.assertEqual(seconds_of(self.read(two, f"--graph {choice}")), {"b": 2})

    def test_decimal_commas(self):
        for form in ["digraph { 0 [Weight=%s,x=1] }", 'digraph { 0 [Weight="%s"] }', "1\n0 %s 0",
                     '<adag><job id="0" runtime="%s"/></adag>']:
            self.assertEqual(seconds_of(self.read(form % "1,5", says="decimal comma")), {"0": 1.5})
            self.refuse(form % "1,250", '"1,250" is ambiguous; give --decimal')
            self.assertEqual(seconds_of(self.read(form % "1,250", "--decimal comma")), {"0": 1.25})
            self.assertEqual(seconds_of(self.read(form % "1,250", "--decimal point")), {"0": 1250})

    def test_faults_are_named(self):
        task = {"id": "a", "name": "n", "runtimeInSeconds": 1}
        for content, words in [
            ("hello", "the format is not recognised"),
            (gzip.compress(b"digraph {}"), "compressed"),
            ("digraph {\n a -> ;\n}", "line 2: not valid DOT: syntax error near ';'"),
            ('digraph {\n a [label="x]\n}', "line 2: not valid DOT: a quote"),
            ("digraph { a ", "the file ends too early"),
            ("digraph { a } b", 'expected "digraph"'),
            ("graph { a -- b }", "undirected"),
            ("digraph { a -> b -> a }", "cycle of 2 tasks"),
            ("digraph {\na\na [Weight=nan] }", 'line 3: task "a": weight: expected a number'),
            ("digraph { a [Weight=1e999] }", "out of range"),
            ("digraph { a [Weight=1, weight=2] }", "by letter case"),
            ("digraph { node [Weight=1]\na -> b\nb -> c [Weight=-3] }", 'line 3: edge "b" -> "c"'),
            ("1\n0 0 0\n1 5 2 0\n", 'line 3: task "1": it states 2 predecessors, but lists 1'),
            ("1\n0 0 0\n1 5 1 0 0\n", "lists more"),
            ("1\n0 0 0\n0 5 0\n", "duplicate id"),
            ("1\n0 x 0\n", "expected a number"),
            ("2\n1 1 1 3\n2 1 0\n", "unknown predecessor 3"),
            ("<html/>", "not a DAX"),
            (JOB, "the file ends too early"),
            (JOB + '<job id="a"/></adag>', 'line 3: task "a": duplicate id'),
            (JOB + '<job id="b"/></adag>', 'task "b" has no runtime'),
            (JOB + '<parent ref="a"/></adag>', "out of place"),
            (JOB + '<child ref="a"><parent ref="z"/></child></adag>', 'unknown task "z"'),
            ({"workflow": {}, "schemaVersion": "1.10"}, 'version "1.10" is not supported'),
            (workflow(task, task), "duplicate id"),
            (workflow({"id": "a"}), 'task "a" has no runtime'),
            (workflow({**task, "parents": ["z"]}), 'unknown task "z"'),
            (workflow(task, {**task, "id": "b"}, {"id": "c", "parents": ["n"]}), "several tasks"),
        ]:
            self.refuse(content, words)

    def test_a_round_trip_through_dot_keeps_everything(self):
        names = ['a"]; x -> y [', "back\\", '\\"', "two\r\nlines", "%1", "~41", "", "node", "<b>",
                 "\x01", "\x1b[2J\x9b", "é" * 40000, " root ", "1e3", "\\N"]
        graph = sample_graph()
        graph["tasks"] += [{"id": name, "kind": name or "k", "seconds": 0.1 + 1e-17 * k}
                           for k, name in enumerate(names)]
        graph["tasks"] += [{"id": "e", "seconds": 1e-30, "assumed": True, "size": 7, "core": 3},
                           {"id": "f", "points": [[k, 1 / k, 1 / k] for k in range(1, 999)]},
                           {"id": "g", "power_law": {"work": 1, "alpha": 2, "max_seconds": 1e30}}]
        graph["edges"] += [{"from": b, "to": a, "delay": 1 / 3, "bytes": 2 ** 53}
                           for a, b in zip(names, names[1:])]
        expected = self.read(graph)
        self.call("convert in -o out.dot")
        self.assertEqual(json.loads(self.call("convert out.dot")), expected)
        text = self.call("convert in --to dot")
        self.assertNotRegex(text, "[\x00-\x09\x0b-\x1f\x7f-\x9f]")
        self.assertEqual(json.loads(self.call("convert -", input=text)), expected)


if __name__ == "__main__":
    unittest.main(verbosity=2)
