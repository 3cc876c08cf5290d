"""What `read` returns."""

from typing import Any

from ...assays.base import Data
from ...formats.chromosomes import NoChromosome, listed, spelled
from ...formats.regions import parse_region


class Chromosomes(dict[str, Data]):
    """A dict whose keys may be spelled in any way, as "chrVI" for "chr6", or be regions, as "chrVI:150-250kb"."""

    def __missing__(self, key: Any) -> Data:
        region = parse_region(key, list(self)) if isinstance(key, str) and key.strip() else None
        if region is None or not (name := spelled(region.chrom, list(self))):
            asked = region.chrom if region else key
            raise NoChromosome(f"There is no chromosome {asked!r}. The data hold {listed(list(self), 30)}.")
        return self[name] if region.end is None else self[name].between(region.start / 1000, region.end / 1000)

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or (isinstance(key, str) and bool(spelled(key, list(self))))

    def get(self, key: Any, default: Any = None) -> Any:
        try:
            return self[key]
        except NoChromosome:
            return default
