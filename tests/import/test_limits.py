"""Files past the limits are refused, in a process that may not have much memory."""

import os
import resource
import unittest

from importing import ImportTest, sample

MAX_TASKS = 12_000_000
IS_SANITIZED = os.environ.get("JB_TEST_SANITIZER", "none") != "none"
HEAD = '{"format": "joulebound-graph", "version": 1, "tasks": ['


def limit_memory():
    if not IS_SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 28, 1 << 28))


def names(prefix, count, separator=" "):
    return separator.join(f"{prefix}{k}" for k in range(count))


class LimitTest(ImportTest):
    def refuse(self, content, says, options=""):
        self.write("in", content)
        self.call(f"convert in {options}", 2, says, preexec_fn=limit_memory)

    def test_a_header_that_lies(self):
        self.refuse("99999999999999999999999\n0 0 0\n", "the limit is 11999998")
        self.refuse("11000000\n0 0 0\n1 0 1 0\n", "the file ends after 2 rows")
        self.refuse("11000000\n0 0 0\n1 1 10000000 0\n", "but lists 1")
        self.refuse("1\n0 0 0\n1 1 0\n2 1 0\n3 1 0\n", "the header states only 1 tasks")
        self.assertEqual(len(self.read('<adag jobCount="999999999999"/>')["tasks"]), 0)

    def test_the_size_of_a_file(self):
        with open(self.folder / "sparse", "wb") as file:
            file.truncate(9 << 30)
        self.call("convert sparse", 2, "limit of 8 GiB", preexec_fn=limit_memory)
        self.call("convert /dev/zero", 2, "not recognised", preexec_fn=limit_memory)

    @unittest.skipIf(IS_SANITIZED, "too slow under a sanitizer")
    def test_tasks_are_counted_before_any_is_kept(self):
        text = HEAD + '{"id":1},' * MAX_TASKS + "{}]}"
        self.refuse(text, "too many tasks")
        self.call("convert -", 2, "too many tasks", input=text, preexec_fn=limit_memory)
        self.refuse("<adag>" + "<job/>" * (MAX_TASKS + 1), "too many tasks")

    def test_long_names(self):
        for length, words in [(100_001, "longer than 100000 bytes"), (3 << 20, "1 MiB")]:
            for form in ['digraph { "%s" [Weight=1] }', '<adag><job id="%s" runtime="1"/></adag>',
                         '{"workflow": {"jobs": [{"name": "%s"}]}}', HEAD + '{"id": "%s"}]}']:
                self.refuse(form % ("n" * length), words)

    def test_nesting(self):
        for text in ["digraph " + "{" * 10**6, "<adag>" + "<a>" * 10**6, '{"workflow":{"x":' + "[" * 10**6]:
            self.refuse(text, "nested more than 64 deep")

    def test_dot_cannot_multiply_itself(self):
        left, right = names("a", 9000), names("b", 9000)
        for text in [f"{{{left}}} -> {{{right}}}", f"{names('a', 9000, ',')} -> {names('b', 9000, ',')}",
                     f"subgraph l {{{left}}} subgraph r {{{right}}} subgraph l {{}} -> subgraph r {{}}"]:
            self.refuse(f"digraph {{ {text} }}", "edges between groups")
        self.refuse(f"digraph {{ {left} a0 [{names('x', 9000, '=1 ')}=1] }}", "too many attributes")
        self.refuse(f"digraph {{ a [{'x=1 ' * 200}] }}", "too many attributes")
        self.refuse("digraph { " + '"a"+' * 5000 + '"a" }', "4096 pieces")
        self.write("in", f"digraph {{ node [Weight=1, kind={'k' * 20000}] {left} }}")
        self.call("convert in", 2, "repeated past the limit")
        chain = "digraph { node [Weight=1] %s }"
        self.assertEqual(len(self.read(chain % names("a", 2001, "->"))["edges"]), 2000)
        self.refuse(chain % names("a", 2002, "->"), "split it")

    def test_xml_entities_load_nothing(self):
        self.write("secret", "7")
        laughs = "".join(f'<!ENTITY e{k} "{f"&e{k + 1};" * 10}">' for k in range(12))
        for doctype in ['[<!ENTITY e0 SYSTEM "secret">]', 'SYSTEM "secret"', f"[{laughs}]"]:
            self.refuse(f'<!DOCTYPE adag {doctype}><adag><job id="a" runtime="&e0;"/></adag>',
                        "entities are not read")
        self.refuse('<adag><job id="&e0;"/></adag>', "undefined entity")
        graph = self.read(sample("diamond.xml").replace("größe", "&lt;&#233;&gt;"))
        self.assertEqual(graph["tasks"][1]["id"], "<é>")


if __name__ == "__main__":
    unittest.main(verbosity=2)
