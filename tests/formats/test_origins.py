"""Lists of known origins."""

import gzip

import pandas as pd
import pytest

from kjma_widgets.formats.origins import parse
from kjma_widgets.formats.source import Source, load

GFF = "##gff-version 3\nchrI\tSGD\tgene\t5\t900\t.\t+\t.\tID=YAL1\n"
ARS = "chrI\tSGD\tARS\t1001\t1200\t.\t.\t.\tID=x;Name=ARS%201\nchrII\tSGD\tARS\t5001\t5400\t.\t.\t.\tID=ARS2\n"
SHAPES = {
    "BED": "track name=known\nchrI\t1000\t1200\tARS_1\t0\t+\nchrII\t5000\t5400\tARS2\t0\t-\n",
    "BED with spaces and CRLF": "chrI 1000 1200 ARS_1\r\nchrII 5000 5400 ARS2\r\n",
    "a whole annotation": GFF + ARS + "##FASTA\n>chrI\nACGT\n",
    "columns in another order": "name,end,chr,start\nARS 1,1200,chrI,1000\nARS2,5400,chrII,5000\n",
    "positions in kb": "Chromosome;Position (kb);ARS name\nchrI;1,1;ARS_1\nchrII;5,2;ARS2\n",
    "with a status": "chr\tpos\tname\tstatus\nchrI\t1100\tARS_1\tLikely\nchrI\t9\t\tDubious\nchrII\t5200\tARS2\t\n",
}


def read(content):
    found, notes = parse(Source("known.txt", content if isinstance(content, bytes) else content.encode()))
    return [(one.chrom, round((one.start + one.end) / 2), one.name) for one in found], " ".join(notes)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_origins(shape):
    expected = [("chrI", 1100, "ARS_1"), ("chrII", 5200, "ARS2")]
    assert read(SHAPES[shape])[0] == read(gzip.compress(SHAPES[shape].encode()))[0] == expected


def test_what_is_left_out_is_said():
    assert "of type gene are not origins" in read(SHAPES["a whole annotation"])[1]
    assert "marks 1 origin(s) as dubious" in read(SHAPES["with a status"])[1]
    assert 'of type "gene", and were taken as origins' in read(GFF)[1]


@pytest.mark.parametrize("rest", ["", "\t.", "\t0.53"])
def test_a_score_or_a_dot_is_no_name(rest):
    assert read(f"chrI\t1000\t1200{rest}\n")[0] == [("chrI", 1100, "")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no origins"),
        (b"\0\1\2" * 50, "holds no origins"),
        ("ARS1\nARS2\n", "line 1: .* does not begin a list of origins"),
        ("chrI\t10\t20\tA\nchrI\t50\tx\tB\n", "line 2: expected an origin's position"),
        ("chrI\t10\t20\tA\nchrI\t50\t40\tB\n", "line 2: the end lies before the start"),
        ("chr,pos\nchrI,10.3\n", r"line 2: .* is not in bp"),
        (ARS + "chrII\tSGD\tARS\t70", "line 3: expected the nine columns"),
        (GFF + GFF.replace("gene", "CDS"), "type gene, CDS, and none such as origin_of_replication"),
    ],
)
def test_a_bad_list_is_refused_with_its_line(content, message):
    with pytest.raises(ValueError, match=f"known.txt.*{message}"):
        read(content)


def test_published_lists_agree_on_a_famous_origin(real_data):
    table = pd.read_csv(real_data / "yeast/oridb_origins_sacCer3.tsv", sep="\t")
    for name in (
        "asfound/oridb.csv",
        "yeast/belsky2015_origins_mcguffee_efficiency.tsv",
        "yeast/oridb_origins_sacCer3.tsv",
    ):
        found = parse(load(real_data / name, name))[0]
        assert [round(one.start, -4) for one in found if one.name == "ARS607"] == [200_000]
    assert len(found) == (table.status != "Dubious").sum()
