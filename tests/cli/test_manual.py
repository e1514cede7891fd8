"""The manual's commands and snippets run, and print what it shows."""

import re
import shlex
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, ROOT, cli

from lifesynth.cli.app import app

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: (\S+))?\n(.*?)^```$", re.DOTALL | re.MULTILINE)
# Looser than BLOCK on purpose: it also finds a block that is written so that BLOCK would miss it.
MUST_RUN = re.compile(r"^[ >]*(?:```|~~~)+ *(?:console|shell-?session|py)", re.I | re.MULTILINE)


def text_of(page):
    return page.read_text("utf-8")


def for_each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def clone(here):
    shutil.copytree(EXAMPLES, "examples")


def words(text):
    return " ".join(text.split())


def run_line(line):
    """`# exit N` at the end of a line gives the status that it should have. 2 shows the error."""
    program, *arguments = shlex.split(line, comments=True)
    if program != "lifesynth":
        return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout
    status = re.search(r"# exit (\d)", line)
    ended = cli(*arguments, status=int(status[1]) if status else 0)
    return ended.err if ended.status == 2 else ended.out


def run_page(markdown):
    """Run the blocks in order. One that names a file after its language is saved there first."""
    names, ran = {"__name__": __name__}, 0
    for language, file, text in BLOCK.findall(markdown):
        if file:
            Path(file).write_text(text, "utf-8")
        if language == "python":
            exec(text, names)
            ran += 1
        elif language == "console" and text.startswith("$ "):
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                line, *shown = step.splitlines()
                printed = words(run_line(line))
                for expected in shown:
                    assert words(expected.strip(".")) in printed, line
            ran += 1
    assert ran == len(MUST_RUN.findall(markdown)), "a block was not run"
    return ran


@for_each([page for page in PAGES if MUST_RUN.search(text_of(page))])
def test_the_page_runs(clone, page):
    assert run_page(text_of(page))


@pytest.mark.parametrize(
    "markdown",
    [
        "- A list:\n\n  ```python\n  pass\n  ```\n",
        "~~~console\n$ echo\n~~~\n",
        "```py\npass\n```\n",
        "```console\necho no prompt\n```\n",
    ],
)
def test_a_block_that_is_not_run_fails(markdown):
    with pytest.raises(AssertionError, match="not run"):
        run_page(markdown)


def test_the_examples_in_the_help_run(clone):
    for command in app.registered_commands:
        lines = cli(command.name, "--help").out.partition("Example:\n")[2].splitlines()
        assert lines
        for line in lines:
            run_line(line)


def anchors(page):
    """Of its headings, as GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    slugs = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {f"{slug}-{n}" if n else slug for slug, times in slugs.items() for n in range(times)}


def broken_links(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", text_of(page)))
    for link in re.findall(r"\]\((?!\w+:)([^)]+)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@for_each(PAGES)
def test_links_lead_somewhere(page):
    assert [*broken_links(page)] == []


def test_a_link_to_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# How `a` works\n[1](#how-a-works) [2](#b) [3](a.md#c) [4](d.md)\n")
    assert [*broken_links(page)] == ["#b", "a.md#c", "d.md"]


def test_the_readme_lists_every_page():
    readme = text_of(ROOT / "README.md")
    assert [p.name for p in ROOT.glob("docs/*.md") if f"(docs/{p.name})" not in readme] == []
