"""The one place that opens an input file: decompression, encoding, line ends and comments."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from . import access, limits

CHUNK = 1 << 19  # Characters parsed at once, which bounds the memory that text takes.

# UTF-32 goes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = "\ufeff\u200b\x1a"  # Joined files carry byte-order marks inside, and DOS ends a file with ^Z.
_EMPTY = re.compile(r'[\s,;"]*$')
# A spreadsheet's missing value is no comment. Nor is a row of the chromosome #2.
_COMMENT = re.compile(r'\s*"?#(?!(N/A|NA|DIV/0!|VALUE!|NUM!)([\t,;"]|\s*$)|[0-9]+"?([\s,;]+"?[0-9.]+"?){2})')
_COMMENTED_ROW = re.compile(r'\s*"?#\s*[^\s,;]+([\s,;]+"?[0-9]+"?){2}[\s,;]')
_FOR_BROWSERS = re.compile(r'\s*"?(track\s.*=|browser\s|(track|browser)( |\s*$))', re.IGNORECASE)
_TRACK_NAME = re.compile(r"""\bname=(?:"([^"]*)"|'([^']*)'|(\S+))""")
_OPEN_QUOTE = re.compile(r'(^|[\t,;])"[^"]*$')
_LINES_IN_A_CELL = 10


@dataclass
class Source:
    """A file's content as stored, and the name by which messages call it."""

    name: str
    content: bytes
    track_names: dict[int, str] = field(default_factory=dict)  # By line, from the track lines passed so far.
    commented_rows: set[int] = field(default_factory=set)  # The lines of comments, so far, that look like data.
    longest_line: int = limits.MAX_LINE_LENGTH
    unfinished: bool = False  # Whether the text, once read to its end, lacked a last line break.

    @property
    def gzipped(self) -> bool:
        return self.content.startswith(b"\x1f\x8b")

    def open(self) -> io.BytesIO | gzip.GzipFile:
        stored = io.BytesIO(self.content)
        return gzip.GzipFile(fileobj=stored) if self.gzipped else stored

    @cached_property
    def head(self) -> bytes:
        return self.open().read(4096)

    @cached_property
    def encoding(self) -> str:
        for mark, encoding in _MARKS.items():
            if self.head.startswith(mark):
                return encoding
        head = self.head[:200]
        for zeros, letters, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
            if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
                return encoding
        return "utf-8"

    @property
    def is_text(self) -> bool:
        head = self.head.decode(self.encoding, "replace")
        return "\0" not in head and sum(c < " " and not c.isspace() for c in head) <= 1 + len(head) / 20

    def chunks(self, after: int = 0) -> Iterator[tuple[int, str]]:
        """The text after a line, in runs of whole lines, each with the number of its first."""
        # The data are ASCII, so a legacy code page can spoil only comments and labels.
        stream = io.TextIOWrapper(self.open(), self.encoding, errors="replace")
        first = 1
        while text := stream.read(CHUNK):
            for _ in range(_LINES_IN_A_CELL):
                text += (rest := stream.readline(self.longest_line))
                if len(rest) == self.longest_line:
                    line = first + text.count("\n", 0, -1)
                    raise self.error(line, f"the line runs past {len(rest):,} characters. Is the file damaged?")
                if text.count('"') % 2 == 0:
                    break
            for character in _INVISIBLE:
                text = text.replace(character, "")
            if not text.endswith("\n"):
                self.unfinished = not _EMPTY.match(text.rpartition("\n")[2])
                text += "\n"
            count = text.count("\n")
            if (skipped := max(after + 1 - first, 0)) < count:
                yield first + skipped, text.split("\n", skipped)[-1]
            first += count

    def lines_in(self, first: int, text: str, comments: bool = False) -> Iterator[tuple[int, str]]:
        """The number and text of each line of a chunk that is not empty, a comment, or meant for a browser."""
        lines = text.rstrip("\n").split("\n")
        for k, line in enumerate(lines):
            if _EMPTY.match(line):
                continue
            if _FOR_BROWSERS.match(line):
                if name := _TRACK_NAME.search(line):
                    self.track_names[first + k] = "".join(name.groups(""))
            elif is_comment(line):
                if _COMMENTED_ROW.match(line):
                    self.commented_rows.add(first + k)
                if comments:
                    yield first + k, line
            else:
                yield first + k, _with_continuation(lines, k) if line.count('"') % 2 else line

    def lines(self, comments: bool = False) -> Iterator[tuple[int, str]]:
        for first, text in self.chunks():
            yield from self.lines_in(first, text, comments)

    def titles_before(self, begins: Callable[[str], object]) -> list[tuple[int, str]] | None:
        """The few lines of words above the first that `begins` the data; None if there is no such line."""
        above: list[tuple[int, str]] = []
        for number, line in islice(self.lines(), 10):
            if begins(line):
                return above
            if re.fullmatch(r"\S+([\s,;]+[0-9.+-]+){2,}\s*|[\s,;0-9.+-]+", line[:200]):  # Data of another kind.
                break
            above.append((number, line))
        return None

    def comment_notes(self) -> list[str]:
        """Once all has been read."""
        lines = self.commented_rows
        note = f"{len(lines):,} line(s) of {self.name} look like data, but begin with #, and were taken as comments"
        return [f"{note}. The first is line {min(lines)}."] if lines else []

    def error(self, line: int, problem: str) -> ValueError:
        return ValueError(f"{self.name}, line {line}: {problem}")


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def _with_continuation(lines: list[str], k: int) -> str:
    """A line whose quoted cell holds line breaks, joined to those that finish it, which are then emptied."""
    if _OPEN_QUOTE.search(lines[k]):
        for end in range(k + 1, min(k + _LINES_IN_A_CELL, len(lines))):
            if '"' in lines[end]:
                if lines[end].count('"') % 2 and re.match(r'[^"]*"([\t,;]|$)', lines[end]):
                    joined = " ".join(lines[k : end + 1])
                    lines[k + 1 : end + 1] = [""] * (end - k)
                    return joined
                break
    return lines[k]


def title_notes(origin: str, titles: list[tuple[int, str]]) -> list[str]:
    more = f", as were {len(titles) - 1} more before the data" * (len(titles) > 1)
    return [f"{origin} {line}: {quoted(text)} was taken as a title{more}." for line, text in titles[:1]]


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " if c == "\t" else "?" for c in text)


def quoted(*fields: str) -> str:
    """Text from a file, made short and safe to print."""
    text = " ".join(fields).strip()
    return '"' + printable(text[:60]) + ('…"' if len(text) > 60 else '"')


def load(path: Path, name: str) -> Source:
    """Read a file, gzipped or not whatever its name says."""
    path = access.readable(path)
    try:
        if path.is_dir():
            raise ValueError(f"{path} is a folder. Name the files in it, as in {path / '*.wig'}.")
        limits.check_size(name, path.stat().st_size)
        stored = io.BytesIO()
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):  # A pipe does not tell its size.
                stored.write(chunk)
                limits.check_size(name, stored.tell())
        source = Source(name, stored.getvalue())
        stream, breaks = source.open(), [0, 0]
        while chunk := stream.read(1 << 20):  # Checked to its end before any of it is parsed.
            breaks = [count + chunk.count(end) for count, end in zip(breaks, b"\n\r", strict=True)]
            limits.check_size(name, stream.tell())
            limits.check_count(name, max(breaks), "lines")
    except FileNotFoundError:
        raise ValueError(f"{path} does not exist. Check the name and the folder.") from None
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise ValueError(f"{name} is a gzip file that is cut short or damaged. Copy or download it again.") from None
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}. Check the name and the permissions.") from None
    return source
