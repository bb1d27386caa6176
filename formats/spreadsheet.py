"""The cells of an .xlsx workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from .errors import FormatError
from .text import MAX_BYTES

MAX_CELLS = 50_000_000


def read_sheets(data: bytes, name: str) -> list[list[list[str]]]:
    """The rows of each visible sheet. Numbers keep the zeros that their format shows in front."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise FormatError(f"unpacks to over the limit of {MAX_BYTES >> 20} MiB", name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [
                _rows(sheet, name) for sheet in book.worksheets if sheet.sheet_state == "visible"
            ]
    except (FormatError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML layers raise
        raise FormatError("not a readable .xlsx workbook; save it as CSV", name) from None


def _rows(sheet: Any, name: str) -> list[list[str]]:
    sheet.reset_dimensions()  # the stored size is often wrong
    rows, cells = [], 0
    for row in sheet.iter_rows():
        cells += len(row) + 1
        if cells > MAX_CELLS:
            raise FormatError(f"a sheet has over the limit of {MAX_CELLS} cells", name)
        rows.append([_cell_text(cell.value, cell.number_format or "") for cell in row])
    return rows


def _cell_text(value: object, number_format: str) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        shows_time = re.search("[hs]", number_format.lower()) or value.time() != datetime.time()
        return value.isoformat(" ") if shows_time else value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        return str(int(value)).zfill(len(number_format) if set(number_format) == {"0"} else 0)
    return str(value)
