"""The manual's commands and snippets run, and print what it shows."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, ROOT, cli

from lifesynth.cli.app import app

RUN = ["README.md", *(f"docs/{name}.md" for name in ("tutorial", "python-api", "plugins", "ci"))]
BLOCK = re.compile(r"^```(\w*)(?: (\S+))?\n(.*?)^```$", re.DOTALL | re.MULTILINE)


@pytest.fixture
def clone(here):
    shutil.copytree(EXAMPLES, "examples")


def words(text):
    return " ".join(text.split())


def run_line(line):
    """`# exit N` at the end of a line gives the status that it should have."""
    program, *arguments = shlex.split(line, comments=True)
    if program != "lifesynth":
        return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout
    status = re.search(r"# exit (\d)", line)
    return cli(*arguments, status=int(status[1]) if status else 0).out


@pytest.mark.parametrize("page", RUN)
def test_the_page_runs(clone, page):
    names, ran = {"__name__": __name__}, 0
    for language, file, text in BLOCK.findall((ROOT / page).read_text()):
        if file:
            Path(file).write_text(text)
        elif language == "python":
            exec(text, names)
            ran += 1
        elif language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                line, *shown = step.splitlines()
                printed = words(run_line(line))
                for expected in shown:
                    assert words(expected.strip(".")) in printed, line
                ran += 1
    assert ran


def test_the_examples_in_the_help_run(clone):
    for command in app.registered_commands:
        lines = cli(command.name, "--help").out.partition("Example:\n")[2].splitlines()
        assert lines
        for line in lines:
            run_line(line)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [p.name for p in ROOT.glob("docs/*.md") if f"(docs/{p.name})" not in readme] == []
