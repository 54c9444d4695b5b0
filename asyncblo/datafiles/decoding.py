"""From the bytes of a text file to its text."""

import codecs
import re
from collections.abc import Sequence

from asyncblo.datafiles.names import name_key
from asyncblo.errors import InputError

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874"),
    *("cp932", "cp936", "cp949", "cp950", "mac_roman", "cp850", "cp866"),
)
SAMPLE_BYTES = 65_536
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(data: bytes, source: str, names: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    """The text, and a remark if its encoding is a guess. `names` are expected in it, and tell code pages apart."""
    remarks: tuple[str, ...] = ()
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            row = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
            raise InputError(
                f"{source}, row {row}: the file is damaged or mixes encodings. Save it again as CSV UTF-8."
            ) from None
        encoding = _code_page(data[:SAMPLE_BYTES], names)
        text = data.decode(encoding, errors="replace")  # digits and delimiters are the same in all of them
        remarks = (f"The file is not UTF-8 and was read as {encoding}. If names look wrong, save it as CSV UTF-8.",)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # padding, and DOS's end-of-file mark
    sample = text[:SAMPLE_BYTES]
    if len(CONTROL.findall(sample.replace("\x00", ""))) > max(2, len(sample) / 50):
        raise InputError(f"{source} is neither text nor an Excel workbook. Save the table as CSV or .xlsx.")
    return text, remarks


def _unmarked_utf16(data: bytes) -> str | None:
    """A table is mostly digits, which in UTF-16 makes every other byte zero."""
    sample = data[:SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) / 8, 4 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _code_page(sample: bytes, names: Sequence[str]) -> str:
    """The first code page in which the most names appear."""
    keys = [name_key(name) for name in names if not name.isascii()]
    if not keys:
        return CODE_PAGES[0]

    def names_found(code_page: str) -> int:
        text = name_key(sample.decode(code_page, errors="replace"))
        return sum(key in text for key in keys)

    return max(CODE_PAGES, key=names_found)
