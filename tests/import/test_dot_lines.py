"""A syntax error in DOT names the file's own line, whichever Graphviz parses it."""

import unittest

from importing import ImportTest, seconds_of


class DotLines(ImportTest):
    def test_lines_are_the_files(self):
        for before, line in [
            ("\n\n/* c */\ndigraph {", 4),
            ("digraph {\n# 70 tasks\n", 3),
            ('digraph {\n# 9 "in line 5"\n', 3),
            ('digraph { "a\nb\nc"', 3),
            ('digraph { "a\\\nb" + "\n" <c\nd>', 4),
            ("digraph { //" + "c" * 20000 + "\n", 2),
        ]:
            self.refuse(before + " a -> ; }", f"line {line}: not valid DOT: syntax error near ';'")

    def test_a_misplaced_text_is_reported_where_it_starts(self):
        self.refuse('digraph {\na [x "b\nc"] }', "line 2: not valid DOT: syntax error")

    def test_a_later_graph_keeps_its_lines(self):
        self.refuse("digraph {\n}\ndigraph {\n-> }", "line 4: not valid DOT", "--graph 2")

    def test_line_breaks_stay_in_names(self):
        graph = self.read('digraph { "\na\nb" + "c\n" [Weight=1] }')
        self.assertEqual(seconds_of(graph), {"\na\nbc\n": 1})


if __name__ == "__main__":
    unittest.main()
