"""Fetch a file's bytes and decode them."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from pathlib import Path
from typing import IO, Any

from pmlindley.data.files.options import option
from pmlindley.data.files.remarks import Remarks

MAX_FILE_BYTES = 500_000_000

_BLOCK = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a compressed file",
    b"{\\rtf": "a rich-text document",
}


def name_of(path: object) -> str | None:
    """Return the file's name without its folder, if it has one."""
    if isinstance(path, str) and path == "-":
        return "standard input"
    location = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
    return Path(location).name if isinstance(location, str | os.PathLike) else None


def fetch(path: Any) -> bytes | str:
    """Read a path, standard input or an open file, up to the limit on size."""
    if isinstance(path, str) and path == "-":
        return _drain(getattr(sys.stdin, "buffer", sys.stdin))
    if hasattr(path, "read"):
        return _drain(path)
    if not isinstance(path, str | os.PathLike):
        raise ValueError(
            f"expected a path, an open file or a DataFrame, not {type(path).__name__}."
        )
    try:
        with open(os.path.expanduser(path), "rb") as file:
            _require_size(size := os.fstat(file.fileno()).st_size)
            return _drain(file, max(size, _BLOCK))
    except FileNotFoundError:
        raise ValueError(f"there is no such file as {os.fspath(path)!r}.") from None
    except OSError as error:
        raise ValueError(f"cannot read {os.fspath(path)!r}: {error.strerror}.") from error


def _drain(file: IO[Any], at_once: int = _BLOCK) -> Any:
    blocks, size = [], 0
    while block := file.read(at_once):
        size += len(block)
        _require_size(size)
        blocks.append(block)
    return blocks[0][:0].join(blocks) if blocks else b""


def _require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6:,} MB.")


def decode(content: bytes | str, encoding: str | None, remarks: Remarks) -> str:
    """Return the text with LF line ends. A guessed code page is remarked on."""
    if isinstance(content, bytes):
        for signature, kind in _OTHER_FORMATS.items():
            if content.startswith(signature):
                raise ValueError(f"this is {kind}. Save the data as CSV, plain text or .xlsx.")
        encoding = encoding or _detect(content, remarks)
        try:
            content = content.decode(encoding)
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r} for {option('encoding')}.") from None
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"line {line} is not valid {encoding}. Name the encoding with {option('encoding')}."
            ) from None
    if "\0" in content:
        raise ValueError(
            f"this is neither text nor an .xlsx workbook. If it is text, set {option('encoding')}."
        )
    # Byte-order marks and zero-width spaces are invisible; Ctrl-Z ends a DOS file.
    text = content.replace("\ufeff", "").replace("\u200b", "").removesuffix("\x1a")
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)


def _detect(content: bytes, remarks: Remarks) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:4096:2], content[1:4096:2]
    for low, high, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return encoding
    if content.isascii() or _decodes(content, "utf-8"):
        return "utf-8"
    # UTF-8 with a stray byte is refused at that byte: a code page would garble all its accents.
    lenient = content.decode("utf-8", "replace")
    faults = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) - faults > 2 * faults:
        return "utf-8"
    # Detectors confuse the Latin code pages on a few accents, so they only get other scripts.
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}", content) or not _decodes(content, encoding):
        from charset_normalizer import from_bytes

        words = re.findall(rb"[^\n\r\t,;]*[\x80-\xff][^\n\r\t,;]*", content[:4096])
        best = from_bytes(
            b" ".join(words) or content, cp_exclusion=["utf_16_le", "utf_16_be"]
        ).best()
        encoding = best.encoding if best else encoding
        remarks.warnings.append(
            f"the encoding was guessed to be {encoding}. The numbers do not depend on it; "
            f"if names or labels look wrong, set {option('encoding')}."
        )
    remarks.notes.append(f"encoding taken as {encoding}")
    return encoding


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
