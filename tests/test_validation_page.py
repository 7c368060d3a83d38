"""Laboratories cite the tests that docs/validation.md names, so those names must stay true."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
NAMED_TESTS = sorted(set(re.findall(r"(\S+)::(\w+)", PAGE)))


@pytest.mark.parametrize(("path", "name"), NAMED_TESTS)
def test_a_named_test_exists(path, name):
    module = ast.parse((ROOT / path).read_text(encoding="utf-8"))
    functions = [node.name for node in module.body if isinstance(node, ast.FunctionDef)]
    assert name.startswith("test_")
    assert name in functions


def test_every_check_has_one_test():
    in_tables = re.findall(r"^\| (\d+) \|", PAGE, re.MULTILINE)
    with_a_test = re.findall(r"^(\d+) +tests/\S+::\w+$", PAGE, re.MULTILINE)
    assert in_tables
    assert in_tables == with_a_test
    assert len(set(in_tables)) == len(in_tables)


def test_the_named_files_exist():
    paths = re.findall(r"`(tests/[^`]*)`", PAGE)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
