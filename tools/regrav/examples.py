"""Copying the package's fixtures, and the scripts that run the tools on them, into a folder."""

import os
import shlex
from importlib import resources
from pathlib import Path

from ..cli import Job, UsageError

PACKAGED = Path(str(resources.files("regrav.fixtures")))


def copy_examples(folder: str, job: Job) -> str:
    """Copy what is not there yet, and return the words that say how to go on."""
    target = Path(folder)
    if not folder or (os.path.lexists(target) and not target.is_dir()):
        raise UsageError(f"{folder}: this is not a folder; name a new or an existing one")
    files = sorted(
        path.relative_to(PACKAGED)
        for path in PACKAGED.rglob("*")
        if path.is_file() and path.suffix not in (".py", ".pyc")
    )
    for parent in sorted({(target / name).parent for name in files}):
        parent.mkdir(parents=True, exist_ok=True)
    copied = 0
    for name in files:
        data = (PACKAGED / name).read_bytes()
        if _create(target / name, data):
            copied += 1
        elif not (target / name).is_file() or (target / name).read_bytes() != data:
            job.warn("exists and differs from the example; it is kept", str(target / name))
    scripts = [f"  sh {shlex.quote(str(target / n))}\n" for n in files if n.suffix == ".sh"]
    kept = f", and {len(files) - copied} that were there are kept" if copied < len(files) else ""
    return f"{copied} files copied into {folder}{kept}. To run the examples:\n" + "".join(scripts)


def _create(path: Path, data: bytes) -> bool:
    mode = 0o777 if path.suffix == ".sh" else 0o666
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    except FileExistsError:
        return False
    try:
        with open(descriptor, "wb") as stream:
            stream.write(data)
    except BaseException:  # or the next run would keep half a file
        path.unlink()
        raise
    return True
