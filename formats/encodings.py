"""Recognising a text encoding. Every choice made here decodes and encodes without loss."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ("cp1252", "cp850", "latin-1")
_COMMON_LETTERS = frozenset("áàâãäåçéèêëíîïñóôõöøúüßÁÀÂÃÄÅÇÉÈÊÍÑÓÔÕÖØÚÜ")
_COMMON_SIGNS = frozenset("°ºªµ±²³–−‘’“”\xa0")
_SAMPLE = 1 << 20


def byte_order_mark(data: bytes) -> tuple[bytes, str | None]:
    """The mark that ``data`` starts with, and the wide or marked encoding that it is in."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return mark, encoding
    head = data[:4096]
    even, odd, half = head[0::2].count(0), head[1::2].count(0), len(head) // 2
    if half and odd > 0.8 * half and even < 0.1 * half:
        return b"", "utf-16-le"
    if half and even > 0.8 * half and odd < 0.1 * half:
        return b"", "utf-16-be"
    return b"", None


def decode_unmarked(data: bytes) -> tuple[str, str]:
    """Text and encoding: UTF-8 if valid, else the code page that spells the likeliest words."""
    try:
        return data.decode("utf-8"), "utf-8"
    except UnicodeDecodeError as error:
        start = max(0, error.start - 1)
    sample = data[start : start + _SAMPLE]
    for page in sorted(_CODE_PAGES, key=lambda page: -_likelihood(sample, page)):
        try:
            return data.decode(page), page
        except UnicodeDecodeError:
            continue
    raise AssertionError("Latin-1 decodes every byte")


def garbled_at(content: str, encoding: str) -> int | None:
    """Where text decoded by a Western code page shows that it was written in something else."""
    if encoding not in _CODE_PAGES:
        return None
    # Western words never hold four accented letters in a row; box drawing repeats one sign.
    for run in re.finditer(r"[^\x00-\x7f]{2,}", content[:_SAMPLE]):
        letters = set(run.group())
        try:
            run.group().encode(encoding).decode("utf-8")
        except UnicodeDecodeError:
            if len(letters) < 4:
                continue
        return run.start()
    return None


def _likelihood(sample: bytes, page: str) -> int:
    text = sample.decode(page, "replace")
    score = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        letter, before = match.group(), text[match.start() - 1 : match.start()]
        if letter in _COMMON_SIGNS:
            score += 1 if before.isalpha() else 2
        elif letter in _COMMON_LETTERS:
            out_of_place = before.isdigit() or (letter.isupper() and before.islower())
            score += 0 if out_of_place else 2
    return score
