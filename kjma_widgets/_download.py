"""The one data set that the package fetches: the yeast time course of Müller et al. 2014, GEO series GSE48212."""

import gzip
import hashlib
import os
import time
import zlib
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs

SETTING = "KJMA_MULLER_FILES"
GEO = "https://ftp.ncbi.nlm.nih.gov/geo/samples/"
MIRROR = (
    "https://raw.githubusercontent.com/amissarova/Mendoza__ReplicationEvolution/"
    "6803002f69b6a03b017dfad0d20c47622f8b644a/Data/ExternalData/RepTiming/Muller14__GSE48212/"
)
TIMEOUT = 10.0  # Seconds of silence after which the server counts as out of reach.
PAUSES = (1.0, 3.0)  # Seconds before each further try.
SHA256 = {
    "GSM1036177_AUY077_25min_alpha_normalised.wig": "9393cd61ef736e29673bb77c7bc0ac028709ebd97c6cf4f7b0d3ccf5617ed9b4",
    "GSM1036178_AUY077_30min_alpha_normalised.wig": "303d5e7957f1c8ab9205dc55bb8571c4e80f412a69ec7093bcd1b574bc684f1f",
    "GSM1036179_AUY077_35min_alpha_normalised.wig": "1219255c07cea3cfe531984e818256d917c455de32f45683b7288161ada766ad",
    "GSM1036180_AUY077_40min_alpha_normalised.wig": "ef6a74875780f070ab1e8ec98652eb881ecaa3090529110449c7e639082baa3c",
    "GSM1036181_AUY077_45min_alpha_normalised.wig": "811d813f042eceea1b24341b396c6ac4b34d4da1d338e78b12c0e053480d71d6",
    "GSM1036182_AUY077_50min_alpha_normalised.wig": "a1a051051e1fdc9eb3e8c7215009b165352fadde68edbe4246c9e52060f1b203",
    "GSM1036183_AUY077_90min_alpha_normalised.wig": "1ea04a2978b14be584d16ba558ca97fcc63aef50b6ad03aff0ac0247b0dd384e",
}

_BY_HAND = f"set {SETTING} to a folder that holds the time course of GEO series GSE48212"


def muller_files() -> list[Path]:
    """The files in order of time: from the folder that the setting names, or else from the cache or the network."""
    if folder := os.environ.get(SETTING):
        return [_checked(Path(os.path.expanduser(folder), name)) for name in SHA256]
    cache = platformdirs.user_cache_path("kjma-widgets", appauthor=False) / "GSE48212"
    sources = [0, 1]
    return [_fetched(name, cache, sources) for name in SHA256]


def _checked(path: Path) -> Path:
    if not path.is_file():
        raise FileNotFoundError(
            f"{SETTING} names {path.parent}, which has no {path.name}. Put the file there, unzipped, or unset "
            f"{SETTING} to download it."
        )
    if hashlib.sha256(path.read_bytes()).hexdigest() != SHA256[path.name]:
        raise ValueError(
            f"{path} is not the file expected: its SHA-256 differs. Unset {SETTING} to download it, or give your own "
            "files straight to kjma.read."
        )
    return path


def _addresses(name: str) -> list[str]:
    sample = name.partition("_")[0]
    return [f"{GEO}{sample[:-3]}nnn/{sample}/suppl/{name}.gz", MIRROR + name]


def _content(address: str, name: str) -> bytes:
    import requests

    for pause in (*PAUSES, None):
        try:
            (answer := requests.get(address, timeout=TIMEOUT)).raise_for_status()
            break
        except requests.RequestException as error:
            passing = error.response is None or error.response.status_code in (408, 429, 500, 502, 503, 504)
            if pause is None or not passing:
                why = "check the connection" if error.response is None else f"error {error.response.status_code}"
                raise ConnectionError(why) from error
            time.sleep(pause)
    content = answer.content
    with suppress(OSError, EOFError, zlib.error):
        content = gzip.decompress(content)
    if hashlib.sha256(content).hexdigest() != SHA256[name]:
        raise ConnectionError("the wrong SHA-256, as when a network wants you to sign in")
    return content


def _fetched(name: str, cache: Path, sources: list[int]) -> Path:
    """`sources` is the order in which to try the addresses. One that fails goes last, for the files that follow."""
    with suppress(OSError, ValueError):
        return _checked(cache / name)
    failures = []
    for source in list(sources):
        try:
            content = _content(address := _addresses(name)[source], name)
        except ConnectionError as error:
            failures.append(f"from {urlsplit(address).hostname} ({error})")
            sources.append(sources.pop(0))
            continue
        try:
            cache.mkdir(parents=True, exist_ok=True)
            (cache / name).write_bytes(content)  # One that is cut short fails its check, and is fetched again.
        except OSError as error:
            raise OSError(f"Could not keep {name} in {cache}. Make that folder writable, or {_BY_HAND}.") from error
        return cache / name
    raise ConnectionError(f"Could not download {name} {', nor '.join(failures)}. Try again later, or {_BY_HAND}.")
