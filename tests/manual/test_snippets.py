"""Every python and sh block of the manual runs, in order for each page, and every link resolves."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
from markdown_it import MarkdownIt
from support.command_line import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NOT_RUN = {"text", "toml", "console", "json", "csv"}


def blocks(page):
    """The line, language and code of each fenced block."""
    tokens = MarkdownIt().parse(page.read_text(encoding="utf-8"))
    return [(t.map[0] + 1, t.info.strip(), t.content) for t in tokens if t.type == "fence"]


def script_of(page):
    """One program for the page, so that its Python blocks share their names.

    Each block is compiled at its own line of the page, and so a traceback points there.
    """
    steps = ["import subprocess as _subprocess"]
    for line, language, code in blocks(page):
        placed = "\n" * line + code
        if language == "python":
            steps.append(f"exec(compile({placed!r}, {str(page)!r}, 'exec'))")
        elif language == "sh":
            shell = ["bash", "-euo", "pipefail", "-c", placed, page.name]
            steps.append(f"_subprocess.run({shell!r}, check=True)")
    return "\n".join(steps) if len(steps) > 1 else None


@pytest.mark.parametrize("page", list(filter(script_of, PAGES)), ids=lambda page: page.name)
def test_the_snippets_run(page, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", script_of(page)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "MPLBACKEND": "agg"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
    )
    assert done.returncode == 0, done.stderr[-3000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_block_escapes_by_its_label(page):
    assert {language for _, language, _ in blocks(page)} <= {"python", "sh", *NOT_RUN}


@pytest.mark.parametrize("page", [*PAGES, EXAMPLES / "README.md"], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    html = MarkdownIt().render(page.read_text(encoding="utf-8"))
    targets = re.findall(r'(?:href|src)="([^"#:]+)["#]', html)
    assert [target for target in targets if not (page.parent / target).exists()] == []
