"""Ruff asks for an encoding only where it can tell that a value is a path. This asks everywhere."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = ("models", "views", "pages", "tests", "benchmarks", "reference", "docs")


def lacks_encoding(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    keywords = {each.arg for each in call.keywords}
    if "encoding" in keywords:
        return False
    if name in ("read_text", "write_text"):
        return len(call.args) == (name == "write_text")
    if name == "open" and isinstance(call.func, ast.Attribute):
        return not call.args or getattr(call.args[0], "value", None) in ("r", "w", "a", "x")
    return name in ("run", "Popen", "check_output") and "text" in keywords


def offences(source):
    return [n.lineno for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Call) and lacks_encoding(n)]


def test_no_text_is_read_or_written_in_the_systems_code_page():
    assert offences("a.read_text()\na.write_text(b)\na.open('w')\nrun(a, text=True)\na.open('rb')") == [
        1,
        2,
        3,
        4,
    ]
    files = [*ROOT.glob("*.py"), *(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))]
    assert [
        f"{path.relative_to(ROOT)}:{line}" for path in files for line in offences(path.read_bytes())
    ] == []
