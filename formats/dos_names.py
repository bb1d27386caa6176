"""File names as DOS wrote them: any letter case, backslashes, drive letters, printer ports."""

import os
import re

_PRINTER = re.compile(r"(?i)(?:LPT[1-9]|COM[1-9]|PRN|CON|AUX):?")


def is_printer(name: str) -> bool:
    """Whether a name is a DOS port, which stands for standard output here."""
    return _PRINTER.fullmatch(name.strip()) is not None


def base_name(name: str) -> str:
    """The last part of a DOS or POSIX path."""
    return re.split(r"[\\/:]", name)[-1]


def find_file(name: str, folder: str = "") -> str:
    """The path that a name in an archived job means, seen from ``folder``.

    The name is tried as it is, then in any letter case, then (if it has a drive or a backslash)
    by its last part alone. If nothing exists, the result is where a new file would go.
    """
    exact = os.path.join(folder, name)
    if os.path.exists(exact):
        return exact
    from_dos = re.match(r"[A-Za-z]:|.*\\", name) is not None
    if not from_dos:
        return _any_case(os.sep if os.path.isabs(name) else folder, name.split("/")) or exact
    parts = re.split(r"[\\/]", re.sub(r"^[A-Za-z]:", "", name))
    found = _any_case(folder, parts) or _any_case(folder, parts[-1:])
    return found or os.path.join(folder, parts[-1])


def _any_case(folder: str, parts: list[str]) -> str | None:
    for part in filter(None, parts):
        if not os.path.exists(os.path.join(folder, part)):
            try:
                names = [n for n in os.listdir(folder or ".") if n.casefold() == part.casefold()]
            except OSError:
                return None
            if len(names) != 1:
                return None
            part = names[0]
        folder = os.path.join(folder, part)
    return folder
