#!/usr/bin/env python3
"""Prints a man page, made from text that is kept up to date anyway.

Usage: manual.py VERSION command PROGRAM    joulebound(1), from the program's --help
       manual.py VERSION library PAGE       joulebound(3), from docs/api.md
"""

import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator, List

PURPOSE = "run a task graph as fast as an energy budget allows"
OPTION = re.compile(r"  ((?:-\w, )?--[\w-]+)(?: (\S+))? +(.*)")


def escape(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    text = re.sub(r"[^\x00-\x7f]", lambda match: rf"\[u{ord(match[0]):04X}]", text)
    text = re.sub(r"`([^`]+)`", r"\\fB\1\\fR", text)
    return r"\&" + text if text.startswith(".") else text


def verbatim(lines: List[str]) -> Iterator[str]:
    yield from (".PP", ".EX", *map(escape, lines), ".EE")


def help_paragraphs(program: str, *command: str) -> List[List[str]]:
    text = subprocess.check_output([program, *command, "--help"], text=True)
    return [paragraph.splitlines() for paragraph in text.strip().split("\n\n")]


def option_list(lines: List[str]) -> Iterator[str]:
    for line in lines:
        option = OPTION.fullmatch(line)
        if option:
            yield ".TP"
            yield rf"\fB{escape(option[1])}\fR \fI{escape(option[2] or '')}\fR"
        yield escape(option[3] if option else line.strip())


def help_paragraph(lines: List[str]) -> Iterator[str]:
    if lines[0] == "Options:":
        yield from option_list(lines[1:])
    elif any(line.startswith(" ") for line in lines):
        yield from verbatim(lines)
    else:
        yield from (".PP", *map(escape, lines))


def command_page(program: str) -> Iterator[str]:
    overview = help_paragraphs(program)
    listing = next(lines for lines in overview if lines[0] == "Commands:")
    yield from (".SH SYNOPSIS", r"\fBjoulebound\fR \fICOMMAND\fR [\fIARGUMENTS\fR]")
    yield ".SH DESCRIPTION"
    for lines in overview[1:]:
        yield from help_paragraph(lines)

    shared_options = {}
    yield ".SH COMMANDS"
    for name in (line.split()[0] for line in listing[1:]):
        usage, *paragraphs = help_paragraphs(program, name)
        yield f'.SS "{escape(usage[0].partition(" ")[2].strip())}"'
        for lines in paragraphs:
            group = re.match(r"([A-Z]{2,}).*:$", lines[0])
            if group:
                shared_options[group[1]] = lines
                yield from (".PP", f"It takes the {group[1]} options too.")
            else:
                yield from help_paragraph(lines)
    for name, lines in shared_options.items():
        yield from (f".SH {name}", escape(lines[0]), *option_list(lines[1:]))
    yield from (".SH SEE ALSO", ".BR joulebound (3),", ".BR joulebound\\-guard (8)")


def library_page(page: str) -> Iterator[str]:
    text = re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", Path(page).read_text(encoding="utf-8"))
    yield ".SH DESCRIPTION"
    for paragraph in text.strip().split("\n\n")[1:]:
        lines = paragraph.splitlines()
        if paragraph.startswith("## "):
            yield f".SH {escape(paragraph[3:].upper())}"
        elif paragraph.startswith("|"):
            for row in lines[2:]:
                yield ".TP"
                yield from (escape(cell.strip()) for cell in row.strip("|").split("|"))
        else:
            yield from (".PP", *map(escape, lines))
    yield from (".SH SEE ALSO", ".BR joulebound (1),", ".BR joulebound\\-guard (8)")


def main(version: str, kind: str, source: str) -> None:
    section, body = (1, command_page) if kind == "command" else (3, library_page)
    print(f'.TH JOULEBOUND {section} "" "Joulebound {version}"')
    print(".nh", ".ad l", ".SH NAME", rf"joulebound \- {PURPOSE}", *body(source), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
