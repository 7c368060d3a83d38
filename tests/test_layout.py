"""Imports run one way, and only the edges of the package know pandas."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import steelpy

PACKAGE = Path(steelpy.__file__).parent
LAYERS = [
    *("_typing", "_errors", "_messages", "_data", "_ranks", "_null", "_inference", "_analysis"),
    *(
        "_storage",
        "_labelled",
        "_report",
        "_results",
        "_model",
        "_planning",
        "datasets",
        "__init__",
    ),
]
ARRAYS_ONLY = {"_ranks", "_null", "_inference", "_analysis", "_report"}


@pytest.mark.parametrize(
    "path", sorted(PACKAGE.rglob("*.py")), ids=lambda p: str(p.relative_to(PACKAGE))
)
def test_imports_run_one_way(path):
    parts = path.relative_to(PACKAGE).with_suffix("").parts
    earlier = LAYERS[: LAYERS.index(parts[0])]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == len(parts):
            names = [node.module] if node.module else [alias.name for alias in node.names]
            assert all(name.split(".")[0] in earlier for name in names)
        elif isinstance(node, ast.Import) and parts[0] in ARRAYS_ONLY:
            assert not {alias.name for alias in node.names} & {"pandas", "patsy"}


def test_optional_extras_are_not_imported():
    code = "import sys, steelpy; print({'matplotlib', 'tqdm', 'polars'} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "set()"
