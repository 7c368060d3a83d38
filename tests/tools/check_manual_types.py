"""Run pyright on the examples and on the Python blocks of the manual.

    python tests/tools/check_manual_types.py

Each page becomes one script with the page's own line numbers, so an error points into the page.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def script_of(page: str) -> str:
    lines = [""] * (page.count("\n") + 1)
    for block in PYTHON_BLOCK.finditer(page):
        first = page.count("\n", 0, block.start(1))
        code = block[1].splitlines()
        lines[first : first + len(code)] = code
    return "\n".join(lines)


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "examples", folder / "examples")
        for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
            script = script_of(page.read_text(encoding="utf-8"))
            (folder / f"{page.name}.py").write_text(script, encoding="utf-8")
        settings = {"typeCheckingMode": "standard", "extraPaths": [str(ROOT)]}
        (folder / "pyrightconfig.json").write_text(json.dumps(settings), encoding="utf-8")
        command = [sys.executable, "-m", "pyright", "--pythonpath", sys.executable, "-p", name]
        return subprocess.run(command, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
