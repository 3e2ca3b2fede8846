"""Runs what the manual tells its reader to type, page by page, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import anisofwi

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# They lead to the build that is under test.
SETTING_UP = ("./run test", "./run build", "./run package", "pip install", "sudo apt")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/python.md"])
def test_the_snippets_of_a_page_run(page):
    """A TOML block that starts with a comment of a file's name is that file. Python blocks follow on each other."""
    environment = os.environ | {"PATH": f"{Path(anisofwi.__file__).parent / 'bin'}:{os.environ['PATH']}"}
    script = ""
    for language, text in blocks(ROOT / page):
        if language == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            Path(named[1]).write_text(text)
        elif language == "sh":
            lines = [line for line in text.splitlines() if not line.startswith(SETTING_UP)]
            commands = "\n".join(lines).replace("./run demo", "anisofwi demo").replace("build/bin/", "")
            subprocess.run(["bash", "-ec", commands], env=environment, check=True)
        elif language == "python" and "import torch" not in text:
            script += text
    subprocess.run([sys.executable, "-c", script], check=True)
    assert script or list(Path().iterdir())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^)#\s]*)#?([^)\s]*)\)", re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings], (
                target
            )
