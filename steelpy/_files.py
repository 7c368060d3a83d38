"""Saving a file so that a failure never leaves half of it.

The safest way is to write a draft beside the file, and to rename the draft. But that makes a new
file, which may lack the old one's owner, group, access list or hard links, and it needs the right
to change the folder. Where it would lose something or is refused, the file is written in place.
"""

import errno
import io
import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

# On Windows a file's owner and access list can be neither read nor copied with `os`.
_CAN_COPY_OWNER = os.name == "posix"
# Beside PermissionError, these forbid a draft although the file itself may be written. A file that
# is mounted alone in a container gives EBUSY, and an owner who is unknown there gives EINVAL.
_DRAFT_REFUSALS = (
    errno.EROFS,
    errno.EBUSY,
    errno.EXDEV,
    errno.EINVAL,
    errno.ENOTSUP,
    errno.ENOSYS,
    errno.ENAMETOOLONG,
)


def write_whole(path: Path, content: bytes) -> None:
    """Save the content. An error names `path`, and never the draft."""
    try:
        _write(path, content)
    except OSError as error:
        raise _explained(error, path) from None


def _write(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))  # so that a symbolic link stays one
    try:
        old = path.stat()
    except FileNotFoundError:
        _write_by_draft(target, content, None)
        return
    if not stat.S_ISREG(old.st_mode):  # a pipe or a device; a folder gets open()'s error
        path.write_bytes(content)
    elif not _replaced(target, content, old):
        _write_in_place(target, content)


def _replaced(target: Path, content: bytes, old: os.stat_result) -> bool:
    """Replace the file by a draft, if that is allowed and loses nothing."""
    # Renaming would get round a file's being read-only.
    if not _CAN_COPY_OWNER or old.st_nlink > 1 or not os.access(target, os.W_OK):
        return False
    try:
        _write_by_draft(target, content, old)
    except OSError as error:
        if not isinstance(error, PermissionError) and error.errno not in _DRAFT_REFUSALS:
            raise
        return False
    return True


def _write_by_draft(target: Path, content: bytes, old: os.stat_result | None) -> None:
    draft = target.with_name(f".steelpy-{secrets.token_hex(8)}.part")
    mode = 0o666 if old is None else 0o600  # a private file's content must never be open to others
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if old is not None:
                _copy_access(target, draft, old)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_access(target: Path, draft: Path, old: os.stat_result) -> None:
    """Give the draft the file's owner, group, mode and extended attributes, or raise an error."""
    new = draft.stat()
    if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
        os.chown(draft, old.st_uid, old.st_gid)
    os.chmod(draft, stat.S_IMODE(old.st_mode))
    if _extended_attributes(draft) != _extended_attributes(target):
        raise OSError(errno.ENOTSUP, "The draft has other attributes than the file")


def _extended_attributes(path: Path) -> dict[str, bytes]:
    """Linux keeps a file's access list among them."""
    if not hasattr(os, "listxattr"):
        return {}
    return {name: os.getxattr(path, name) for name in os.listxattr(path)}


def _write_in_place(target: Path, content: bytes) -> None:
    """Overwrite the file, and put its old content back if that fails.

    The part beyond the old end goes first, so a full disk is found before anything is overwritten.
    """
    with io.FileIO(target, "r+") as file:
        old = file.readall()
        try:
            _write_at(file, len(old), content[len(old) :])
            _write_at(file, 0, content[: len(old)])
            file.truncate(len(content))
        except BaseException:  # also Ctrl+C
            with suppress(OSError):
                file.truncate(len(old))
                _write_at(file, 0, old)
            raise


def _write_at(file: io.FileIO, position: int, content: bytes) -> None:
    file.seek(position)
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]
    os.fsync(file.fileno())  # a network drive may report a failure only now


def _explained(error: OSError, path: Path) -> OSError:
    """An error of the same kind, which names only the user's file."""
    folder = Path(os.path.realpath(path)).parent if os.path.islink(path) else path.parent
    if isinstance(error, FileNotFoundError | NotADirectoryError) and not os.path.isdir(folder):
        kind: type[OSError] = FileNotFoundError
        cause = f"The folder {str(folder)!r} does not exist. Make it, or choose another."
    elif isinstance(error, PermissionError):
        kind, cause = PermissionError, _why_refused(path)
    else:
        kind, cause = type(error), f"{error.strerror or error}."
    explained = kind(f"{str(path)!r} was not saved. {cause}")
    explained.errno = error.errno
    return explained


def _why_refused(path: Path) -> str:
    if os.path.isdir(path):
        return "It is a folder. Choose another name."
    if not os.path.exists(path):
        return "You may not make a file in its folder. Choose another folder."
    if not os.access(path, os.W_OK):
        return "It is read-only. Choose another name."
    return (
        "Another program, such as Word or Excel, may have it open. If so, close it there and save "
        "again. Otherwise choose another name."
    )
