"""The one place that opens an input file: decompression, encoding, line ends and comments."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

MAX_BYTES = 10**9  # After decompression. A human genome in 1 kb bins takes a tenth of it.
MAX_LINES = 40_000_000
MAX_LINE_LENGTH = 100_000

# UTF-32 goes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PADDING = " \t\r\n\xa0\ufeff\u200b\x1a"  # Joined files carry byte-order marks inside, and DOS ends a file with ^Z.


@dataclass
class Source:
    """A file's content, decompressed, and the name by which messages call it."""

    name: str
    content: bytes

    @cached_property
    def encoding(self) -> str:
        for mark, encoding in _MARKS.items():
            if self.content.startswith(mark):
                return encoding
        head = self.content[:200]
        for zeros, letters, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
            if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
                return encoding
        return "utf-8"

    @property
    def is_text(self) -> bool:
        head = self.content[:4096].decode(self.encoding, "replace")
        return "\0" not in head and sum(c < " " and not c.isspace() for c in head) <= 1 + len(head) / 20

    def lines(self) -> Iterator[tuple[int, list[str], str]]:
        """The number, fields and raw text of each line that is not empty, a comment, or meant for a browser."""
        # The data are ASCII, so a legacy code page can spoil only the comments.
        stream = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, errors="replace")
        for number, text in enumerate(iter(lambda: stream.readline(MAX_LINE_LENGTH), ""), 1):
            if number > MAX_LINES:
                raise self.error(number, f"the limit is {MAX_LINES:,} lines. Use wider bins, or fewer chromosomes.")
            if len(text) == MAX_LINE_LENGTH:
                raise self.error(number, f"the line runs to {MAX_LINE_LENGTH:,} characters. Is the file damaged?")
            fields = text.strip(_PADDING).split()
            if '"' in text:  # R and spreadsheets quote their cells.
                fields = [field[1:-1] if len(field) > 2 and field[0] == field[-1] == '"' else field for field in fields]
            if not fields or fields[0].lower() in ("track", "browser"):
                continue
            if fields[0][0] != "#" or fields == ["#N/A"]:  # A spreadsheet's missing value is no comment.
                yield number, fields, text

    def error(self, line: int, problem: str) -> ValueError:
        return ValueError(f"{self.name}, line {line}: {problem}")


def quoted(*fields: str) -> str:
    """Text from a file, made short and safe to print."""
    text = " ".join(fields)
    return '"' + "".join(c if c.isprintable() else "?" for c in text[:60]) + ('…"' if len(text) > 60 else '"')


def load(path: Path, name: str) -> Source:
    """Read a file, gzipped or not whatever its name says."""
    too_large = f"{name} holds more than the limit of {MAX_BYTES / 1e9:g} GB. Use wider bins, or fewer chromosomes."
    try:
        if path.is_dir():
            raise ValueError(f"{path} is a folder. Name the files in it, as in {path / '*.wig'}.")
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(too_large)
        content = bytearray()
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            while chunk := stream.read(1 << 20):
                content += chunk
                if len(content) > MAX_BYTES:
                    raise ValueError(too_large)
    except FileNotFoundError:
        raise ValueError(f"{path} does not exist. Check the name and the folder.") from None
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise ValueError(f"{name} is a gzip file that is cut short or damaged. Copy or download it again.") from None
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}. Check the name and the permissions.") from None
    return Source(name, bytes(content))
