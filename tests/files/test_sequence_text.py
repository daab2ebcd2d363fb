"""Nothing but residues is read as residues without a word."""

import zipfile

import pytest

from xl_plugin.database.fasta import read_fasta
from xl_plugin.errors import InputCorruptError

LINES = "MDEKTAYRGGKLMVDERSHK\nAEDKWQRTTVKPNGFRMAAH\nRVNKEF\n"
DNA = "ATGGCTAAGCTTGACCGTTTAGGCATCGATCCGA\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "p.fasta").write_bytes(text if isinstance(text, bytes) else text.encode())
        notes = []
        return read_fasta([tmp_path / "p.fasta"], notes), " ".join(notes)

    return read


@pytest.mark.parametrize(
    "body",
    [
        LINES,
        LINES.lower(),
        LINES.replace("\n", "\n\n"),
        LINES.replace("\n", " \n"),
        LINES.replace("\n", "") + "*",
        LINES.replace("WQR", "wqr"),
        "; a remark\n" + LINES,
        " 1 mdektayrgg klmvdershk\n21 aedkwqrttv kpngfrmaah\n41 rvnkef\n",
        "  10  20\nMDEKTAYRGG KLMVDERSHK\n  30  40\nAEDKWQRTTV KPNGFRMAAH\nRVNKEF\n",
    ],
)
def test_ordinary_layouts_draw_no_warning(read, body):
    (protein,), notes = read(f">a\n{body}")
    assert (protein.sequence, notes) == (LINES.replace("\n", ""), "")


@pytest.mark.parametrize("line", ["pyogenes serotype M1", "Homo sapiens", "from Anna"])
@pytest.mark.parametrize("layout", ["{line}\n{lines}", "{lines}{line}\n", "{lines}\n{line}\n"])
def test_a_line_of_text_is_refused_and_quoted(read, line, layout):
    with pytest.raises(InputCorruptError, match=f"line 1.*{line!r}"):
        read(">a\n" + layout.format(line=line, lines=LINES))


@pytest.mark.parametrize(
    ("body", "line"),
    [
        (f"pyogenes\n{LINES}", "pyogenes"),
        (f"PROTEIN KINASE 2\n{LINES}", "PROTEIN KINASE 2"),
        (f"{LINES}END\n", "END"),
        (f"{LINES[:21]}Contaminants\n", "Contaminants"),
        (f"{LINES[:42]}\nNEXT\n", "NEXT"),
        (f"heavy chain of\n{LINES.lower()}"[6:], "chain of"),
    ],
)
def test_a_doubtful_line_is_quoted_in_a_warning(read, body, line):
    assert f"{line!r} in a (line 1)" in read(f">a\n{body}")[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f">a\n{DNA}", "DNA or RNA"),
        (f">a\n{DNA.replace('T', 'u')}", "DNA or RNA"),
        (">a\nGly Ala Ser Met Asp Lys\n", "three-letter code"),
        (">a\nMET-ASP-GLU-LYS-THR\n", "three-letter code"),
        ("{\\rtf1\\ansi\n>a\\\nMDEK}", "RTF document"),
        ("%PDF-1.7", "PDF document"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Word or Excel"),
    ],
)
def test_what_is_no_protein_fasta_is_named(read, text, cause):
    with pytest.raises(InputCorruptError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("first", "cause"), [("[Content_Types].xml", "Word"), ("word/document.xml", "Word"), ("p.fasta", "Unpack")]
)
def test_a_word_file_is_not_called_an_archive(read, tmp_path, first, cause):
    with zipfile.ZipFile(tmp_path / "z", "w") as archive:
        archive.writestr(first, "x")
    with pytest.raises(InputCorruptError, match=cause):
        read((tmp_path / "z").read_bytes())


def test_one_gene_among_proteins_draws_a_warning(read):
    assert "DNA or RNA: 1, such as c" in read(f">a\n{LINES}>b\n{LINES}>c\n{DNA}")[1]
