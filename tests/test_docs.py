"""The manual is current, its links lead somewhere, and its examples run."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from docs.__main__ import PAGES, refreshed
from lumbung.models import NAMES

ROOT = Path(__file__).parents[1]


def examples(language):
    blocks = re.findall(
        f"```{language}\n(.*?)```", (ROOT / "docs/cli-and-python.md").read_text("utf-8"), re.DOTALL
    )
    assert blocks
    return blocks


def test_reference_tables_follow_the_code():
    assert [
        page.name for page in PAGES if refreshed(page.read_text("utf-8")) != page.read_text("utf-8")
    ] == []
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert all(f"<!-- {kind} {name} -->" in manual for kind in ("columns", "settings") for name in NAMES)


@pytest.mark.parametrize("page", [ROOT / "README.md", ROOT / "data/README.md", *PAGES], ids=lambda p: p.stem)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if heading:
            titles = re.findall("^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert heading in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_command_line_examples_run(tmp_path):
    for line in "".join(examples("sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "lumbung"
        subprocess.run([sys.executable, "-m", "lumbung.cli", *arguments], cwd=tmp_path, check=True)
        for name in re.findall(r"--out (\S+)", line):
            assert (tmp_path / name).stat().st_size


@pytest.mark.parametrize("example", examples("python"), ids=lambda text: text.splitlines()[-1][:30])
def test_python_examples_print_what_they_say(example, capsys):
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", example)
