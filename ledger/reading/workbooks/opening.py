"""Telling what kind of workbook this is from its content."""

import io
import warnings
import zipfile

from ledger import limits
from ledger.reading.workbooks.book import COPY_THE_VALUES, Book, Unreadable, over

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PASSWORD = "it has a password. Save a copy without one."  # noqa: S105
_SAVE = "Open it in Excel and save it again as .xlsx."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def open_book(data: bytes) -> Book:
    if len(data) > limits.WORKBOOK_BYTES:
        raise over(f"{limits.WORKBOOK_BYTES // limits.MEGABYTE} MB for a workbook")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of what it skips
            return _zipped(data) if data.startswith(_ZIP) else _compound(data)
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # the libraries raise almost anything on a damaged file
        if "encrypted" in str(error):
            raise Unreadable(_PASSWORD) from error
        raise Unreadable(f"it is damaged, or was cut short in copying. {_SAVE}") from error


def _compound(data: bytes) -> Book:
    from ledger.reading.workbooks import xls

    def has(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in data

    if has("EncryptedPackage"):
        raise Unreadable(_PASSWORD)
    if not (has("Workbook") or has("Book")) and (has("WordDocument") or has("__nameid_version1.0")):
        raise Unreadable("it is a document or an email, and no workbook. Give the workbook itself.")
    return xls.read(data)


def _require_proportion(archive: zipfile.ZipFile, size: int) -> None:
    """Reading costs by the tag, so a small file may not unzip to a great many."""
    room = min(limits.UNZIPPED_BYTES, limits.UNZIPPED_FLOOR + limits.BYTES_A_BYTE * size)
    if sum(member.file_size for member in archive.infolist()) > room:
        raise over(f"{room // limits.MEGABYTE} MB when unzipped", COPY_THE_VALUES)
    tags, most = 0, limits.UNZIPPED_TAGS + limits.TAGS_A_BYTE * size
    for member in archive.infolist():
        with archive.open(member) as part:
            while piece := part.read(limits.MEGABYTE):
                if (tags := tags + piece.count(b"<")) > most:
                    raise over(f"{most:,} XML tags for a file of its size", COPY_THE_VALUES)


def _zipped(data: bytes) -> Book:
    archive = zipfile.ZipFile(io.BytesIO(data))
    _require_proportion(archive, len(data))
    parts = archive.namelist()
    if "xl/workbook.bin" in parts:
        from ledger.reading.workbooks import xlsb

        return xlsb.read(data, archive)
    if "mimetype" in parts and b"spreadsheet" in archive.read("mimetype"):
        from ledger.reading.workbooks import ods

        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise Unreadable(_PASSWORD)
        return ods.read(data, archive)
    if any(each.startswith("xl/") for each in parts) or (
        "[Content_Types].xml" in parts and b"sheet.main+xml" in archive.read("[Content_Types].xml")
    ):
        from ledger.reading.workbooks import xlsx

        return xlsx.read(data)
    if any(each.endswith(".iwa") for each in parts):
        raise Unreadable("it is an Apple Numbers file. Export it to Excel.")
    raise Unreadable("it is a zip file or a document, and no workbook. Give the workbook itself.")
