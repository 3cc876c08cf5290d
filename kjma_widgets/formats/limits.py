"""How much is read. Each limit lies above a human genome in 1 kb bins and 16 samples."""

MAX_BYTES = 2 * 10**9  # Of one file, as stored and after decompression.
MAX_LINES = 100_000_000  # Of one file. Also the records of a bigWig and the cells of a worksheet.
MAX_LINE_LENGTH = 100_000
MAX_SAMPLES = 1000
MAX_POSITION = 10**11  # Twenty times the longest chromosome known.
MAX_GRID = 200_000_000  # Bins times samples, over all chromosomes.

SMALLER = "Use wider bins, or fewer chromosomes."


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"{name} holds more than the limit of {MAX_BYTES / 1e9:g} GB. {SMALLER}")


def check_count(name: str, count: int, things: str) -> None:
    if count > MAX_LINES:
        raise ValueError(f"{name} holds more than the limit of {MAX_LINES:,} {things}. {SMALLER}")


def check_samples(name: str, count: int) -> None:
    if count > MAX_SAMPLES:
        raise ValueError(
            f"{name} holds more than the limit of {MAX_SAMPLES:,} samples. Check the names of its columns."
        )
