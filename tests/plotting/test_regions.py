import pytest

from kjma_widgets.formats.regions import Region, parse_region

NAMES = ["chrVI", "HLA-A*01:01", "contig:1-900", "scaffold-7"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("chrVI", ("chrVI", 0, None)),
        ("chrVI:150,000-250,000", ("chrVI", 150_000, 250_000)),
        ("chr6:150-250kb", ("chr6", 150_000, 250_000)),
        (" 6: 150 kb – 250 KB ", ("6", 150_000, 250_000)),
        ("chr6:1.5-2.01Mb", ("chr6", 1_500_000, 2_010_000)),
        ("chr6:500k..1M", ("chr6", 500_000, 1_000_000)),
        ("chr6:500bp-2kb", ("chr6", 500, 2000)),
        ("HLA-A*01:01", ("HLA-A*01:01", 0, None)),
        ("HLA-A*01:01:1-2kb", ("HLA-A*01:01", 1000, 2000)),
        ("Contig:1-900", ("Contig:1-900", 0, None)),
        ("contig:1-900:10-20", ("contig:1-900", 10, 20)),
        ("scaffold-7:0-10", ("scaffold-7", 0, 10)),
    ],
)
def test_regions_are_read_as_a_browser_reads_them(text, expected):
    assert parse_region(text, NAMES) == expected


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        *((text, "Write it as") for text in ("", 6, "chrVI:", "chrVI:150", ":1-2", "chrVI:-5-9", "chrVI:1-2Gb")),
        ("chrVI:1,5-2Mb", "Write it as"),
        ("chrVI:250-150kb", "from 250,000 to 150,000 bp. Put the start before the end"),
        ("chrVI:5-5", "Put the start before the end"),
        ("chrVI:1.5-2.5", "Add its unit, as in 1.5kb"),
    ],
)
def test_bad_regions_say_the_cure(text, cure):
    with pytest.raises(ValueError, match=cure):
        parse_region(text, NAMES)


def test_a_region_may_hang_over_the_data_but_must_touch_them():
    assert Region("a").within(100, 900) == Region("a", 0, 1000).within(100, 900) == (100, 900)
    assert Region("a", 200, 300).within(100, 900) == (200, 300)
    for outside in Region("a", 0, 100), Region("a", 900, 950):
        with pytest.raises(ValueError, match="Choose a region within a:100-900"):
            outside.within(100, 900)
