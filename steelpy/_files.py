"""Writing a file so that a failure never leaves half of it in place of a whole one."""

import os
import secrets
import shutil
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file, and then put the new file in its place in one step."""
    if path.exists() and not path.is_file():  # a pipe or a device; a folder gets open()'s error
        path.write_bytes(content)
        return
    target = Path(os.path.realpath(path))  # so that a symbolic link stays one
    if not target.parent.is_dir():
        raise FileNotFoundError(
            f"The folder {str(path.parent)!r} does not exist. Make it, or choose another."
        )
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"{str(path)!r} is read-only. Choose another name.")
    draft = target.with_name(f".steelpy-{secrets.token_hex(8)}.part")
    try:
        with open(draft, "xb") as file:
            if target.exists():  # before writing, so that a private file's content stays private
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
