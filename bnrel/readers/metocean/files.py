"""A record's files: unpacking them, and telling what kind of record each is."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bnrel.errors import InputError, unknown, within
from bnrel.readers.kinds import ZIP_MARK
from bnrel.readers.metocean import netcdf, plausibility, record, scatter_frame, scatter_table, time_series
from bnrel.readers.metocean.columns import Choices, Sheet
from bnrel.readers.metocean.sea_states import SeaStates
from bnrel.readers.tables import MAX_BYTES, MAX_UNPACKED, parse_table
from bnrel.readers.text import check_unpacked, read_bytes

GZIP_MARK = b"\x1f\x8b"
NOT_DATA = re.compile(r"(^|/)(\.|__MACOSX|read_?me|licen[cs]e)|\.(pdf|png|jpg|html|md|json|xml)$|/$", re.IGNORECASE)
MOST_TITLE_ROWS = 100
LIKELY_HEADER_ROWS = 10  # a refusal quotes the longest of the first so many


def read_metocean(paths: Sequence[Path], choices: Choices) -> SeaStates:
    """Several files are one record, in any order. A message names the file at fault."""
    parts: list[Sheet | SeaStates] = []
    for path in paths:
        with within(path):
            for member, content in _unpacked(read_bytes(path, MAX_BYTES)):
                with within(member):
                    parts += _parts(content, choices)
    sheets = [part for part in parts if isinstance(part, Sheet)]
    with within(paths[0] if len(paths) == 1 else None):
        if len(sheets) < len(parts) > 1:
            raise InputError("a scatter table cannot be joined to another record")
        seas = parts[0] if parts and isinstance(parts[0], SeaStates) else record.sea_states(sheets, choices)
    return replace(seas, warnings=(*seas.warnings, *plausibility.doubts(seas)))


def _unpacked(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file of an archive, with its name. Anything else, a workbook too, is one file with none."""
    try:
        if content.startswith(GZIP_MARK):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_UNPACKED + 1)
            check_unpacked(len(content), MAX_UNPACKED)
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(ZIP_MARK) else None
        if not archive or "[Content_Types].xml" in archive.namelist():
            yield "", content
            return
        members = [member for member in archive.infolist() if not NOT_DATA.search(member.filename)]
        if not members:
            raise InputError("the archive holds no data")
        check_unpacked(sum(member.file_size for member in members), MAX_UNPACKED)
        yield from [(member.filename, archive.read(member)) for member in members]
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        raise InputError("an archive or a workbook that is damaged, cut short or locked") from None


def _parts(content: bytes, choices: Choices) -> Sequence[Sheet | SeaStates]:
    if content.startswith(netcdf.MARKS):
        return [netcdf.read(content, choices)]
    table = parse_table(content)
    for top, row in enumerate(table.rows[:MOST_TITLE_ROWS]):
        aligned = scatter_frame.aligned(table, top)
        if frame := scatter_frame.frame_at(aligned, top):
            return [scatter_table.read(aligned, frame, choices)]
        is_a_title = top + 1 < len(table.rows) and not row[0] and scatter_frame.frame_at(table, top + 1)
        if time_series.is_header(row, choices) and not is_a_title:
            return time_series.sheets(table, top, choices)
    headings = max(table.rows[:LIKELY_HEADER_ROWS], key=len)
    wanted = choices.heading("hs")
    if time_series.height_columns(headings, choices):
        raise InputError("no column of time or date, which tells how long a sea state lasts")
    raise unknown("column", wanted, headings) if wanted else record.no_height(headings)
