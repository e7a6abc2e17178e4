"""Files that people typed or a spreadsheet saved: their bytes, and the text behind those."""

from __future__ import annotations

import codecs
import re
import sys
import unicodedata
from contextlib import nullcontext, suppress

MEGABYTE = 2**20
UNREADABLE = "\N{REPLACEMENT CHARACTER}"
MARKS = (  # UTF-32 first, as its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ZIP = b"PK\x03\x04"  # how .xlsx begins, and .docx
OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # .xls and .doc, and .xlsx with a password
OPEN_DOCUMENT = b"application/vnd.oasis.opendocument"  # in the first bytes of .ods
# What word processors and input methods put in place of plain characters.
PLAIN = {
    **dict.fromkeys(range(0x2010, 0x2015), "-"),
    **dict.fromkeys(range(0x2018, 0x201C), "'"),
    **dict.fromkeys(range(0x201C, 0x2020), '"'),
    **dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), " "),
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},
    0x2212: "-",
    0x200B: "",
    0xFEFF: "",
}


class Uncalculated(str):
    """A workbook's formula that has no result stored with it."""


def read_bytes(path: str, megabytes: int, *, sheet: bool = False) -> bytes:
    """The file, or standard input for "-"."""
    with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
        data = file.read(megabytes * MEGABYTE + 1)
    if len(data) > megabytes * MEGABYTE:
        raise ValueError(f"{path} is larger than the limit of {megabytes} MB")
    if data.startswith(OLD_OFFICE) or (
        is_workbook(data) and (not sheet or OPEN_DOCUMENT in data[:100])
    ):
        cure = "as .xlsx without a password, or as CSV" if sheet else "as plain text"
        raise ValueError(
            f"{path} is a workbook or a document that acro cannot read; save it {cure}"
        )
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(ZIP)


def decode(data: bytes, encoding: str | None) -> str | None:
    """The text, or None if it is in a code page and `encoding` does not say which."""
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if encoding := marked or encoding or _unmarked_utf16(data):
        try:
            return tidy(data.decode(encoding))
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}; try one such as cp1252") from None
        except UnicodeDecodeError as error:
            raise ValueError(f"byte {error.start} is not {encoding}; save it as UTF-8") from None
    with suppress(UnicodeDecodeError):
        return tidy(data.decode())
    return None


def tidy(text: str) -> str:
    """One kind of line end, and no marks that only a program sees."""
    # pandas leaves a workbook's carriage return as _x000D_.
    return re.sub(r"(_x000D_)?\r{0,2}\n|\r", "\n", re.sub("[\0\x1a\ufeff]", "", text))


def fold(text: str) -> str:
    """What is left of a word when case, accents' storage and typography are set aside."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(PLAIN).casefold().split())


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) * 4 <= len(data[:200]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
