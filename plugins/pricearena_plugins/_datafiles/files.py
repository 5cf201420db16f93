"""From a path to its bytes and its text, refusing what cannot be a spreadsheet."""

import codecs
import gzip
import io
import re
import stat
import zlib
from collections.abc import Sequence
from pathlib import Path

from pricearena import InputError
from pricearena_plugins._datafiles.grid import MAX_BYTES, fold
from pricearena_plugins._datafiles.notes import Remarks

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)]
_HEAD = 65_536
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Padding, the reader's own markers, DOS's end of file, and the marks of files pasted together.
_INVISIBLE = "\x00\x01\x02\x1a\ufeff\u200b\u200e\u200f"
_FOREIGN = {
    b"%PDF-": "a PDF; save the table as CSV or .xlsx",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"BZh91AY": "compressed with bzip2; unpack it first",
    b"PAR1\x15": "a Parquet file; save the table as CSV",
    b"SQLite format 3": "an SQLite database; export the table as CSV",
}


def load(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder; name a CSV, TSV or .xlsx file in it")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(
                f"{path} is not a regular file (it may be a pipe or a device); save the data to a file first"
            )
        content = path.read_bytes() if status.st_size <= MAX_BYTES else b""
        if packed := content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path.name} is a damaged gzip file; fetch or compress it again") from None
    except FileNotFoundError:
        raise InputError(f"there is no file {path}; check its name and folder") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if max(status.st_size, len(content)) > MAX_BYTES:
        size = "is too large when unpacked" if packed else f"is {status.st_size / 1e6:,.0f} MB"
        raise InputError(
            f"{path.name} {size}, and the limit is {MAX_BYTES / 1e6:,.0f} MB; "
            "keep only the columns needed, or a random sample of the rows"
        )
    for signature, what in _FOREIGN.items():
        if content.startswith(signature):
            raise InputError(f"{path.name} is {what}")
    return content


def decode(content: bytes, name: str, encoding: str | None, headers: Sequence[str], remarks: Remarks) -> str:
    """The file's text. `headers` are the column names asked for, which tell the code pages apart."""
    encoding = encoding or _wide_encoding(content)
    text = (
        _decode_as(content, name, encoding, remarks)
        if encoding
        else _decode_narrow(content, headers, remarks)
    )
    head = text[:_HEAD]
    controls = _CONTROL.findall(head)
    padding = controls.count("\0")
    if len(controls) - padding > 1 + len(head) / 100 or padding > len(head) / 2:
        raise InputError(f"{name} is a binary file, not text; save the table as CSV or .xlsx")
    if re.match(r"""\ufeff?\s*(<[?!a-zA-Z][^>]*>\s*<|\{\s*"|\[\s*[\[{])""", head):
        raise InputError(f"{name} holds HTML, XML or JSON, not a table; save the table as CSV or .xlsx")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte beside each digit.
    head = content[:_HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if len(content) % 2 == 0 and max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(content: bytes, name: str, encoding: str, remarks: Remarks) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try 'utf-8', 'utf-16' or 'cp1252'") from None
    except UnicodeError:
        raise InputError(
            f"{name} is not valid {encoding}; save it again as UTF-8, or name its encoding with "
            f"{remarks.option('encoding')}"
        ) from None


def _decode_narrow(content: bytes, headers: Sequence[str], remarks: Remarks) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError:
        pass
    # A wrong guess can garble a name but no number: every code page spells digits as ASCII does.
    head = content[:_HEAD].decode(errors="replace")
    broken = head.count("\ufffd")
    if len(head) - len(head.encode("ascii", "ignore")) > 2 * broken:
        remarks.notes.append("the file was read as UTF-8, although some of its bytes are not valid UTF-8")
        return content.decode(errors="replace")

    def spells_headers(page: str) -> bool:
        start = fold(content[:_HEAD].decode(page, "replace"))
        return all(fold(header) in start for header in headers)

    page = next(filter(spells_headers, _CODE_PAGES), _CODE_PAGES[0])
    remarks.notes.append(
        f"the file is not UTF-8, so it was read as Windows code page {page}; if that is wrong, name its "
        f"encoding with {remarks.option('encoding')}"
    )
    remarks.guessed_code_page = True
    return content.decode(page, "replace")
