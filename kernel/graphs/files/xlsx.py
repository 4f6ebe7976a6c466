"""The first sheet of an Excel workbook, as a table. openpyxl reads it, guarded by defusedxml."""

import io
import unicodedata
import warnings
import zipfile

from kernel.errors import InputError
from kernel.graphs.files.cells import trimmed
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.files.source import Source, check_bytes

# A sheet stores only its filled cells, but is read with the gaps, which must stay in proportion.
_CELLS_PER_BYTE, _FREE_CELLS = 4, 2_000_000


def is_workbook(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04") and b"xl/workbook" in source.data


def sheet_table(source: Source) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):  # they concern styles and extensions
            rows = _first_sheet(source)
    except InputError:
        raise
    except Exception as error:  # a broken workbook can raise nearly anything
        cause = error.__cause__ or error
        raise InputError(f"The workbook is broken: {type(cause).__name__}: {cause}") from None
    return Table(source, lambda: iter(rows))


def _first_sheet(source: Source) -> list[Row]:
    import openpyxl  # slow to import

    # zipfile never unpacks more than an entry declares.
    size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
    check_bytes(size, source.limits)
    book = openpyxl.load_workbook(
        io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
    )
    sheet = book.worksheets[0]
    if len(book.worksheets) > 1:
        source.warnings.append(f"Only the first of the {len(book.worksheets)} sheets was read.")
    sheet.reset_dimensions()
    rows, cells, limit = [], 0, _FREE_CELLS + _CELLS_PER_BYTE * size
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if (cells := cells + 1 + len(values)) > limit:
            raise InputError(f"The sheet spreads over more than its limit of {limit:,} cells.")
        if row := trimmed([_text(value) for value in values]):
            rows.append(Row(line, row))
    return rows


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else unicodedata.normalize("NFC", " ".join(str(value).split()))
