import gzip
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin.errors import InputCorruptError, InputNotFoundError, InputNotReadableError
from xl_plugin.files import text as textfile
from xl_plugin.files.text import open_text, read_records

TEXT = ">café µ–x\nPEPTIDE\n\nKR\n"


def whole(path):
    with open_text(path) as text:
        return text.read()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, line_end, pack):
    path = tmp_path / "a b, é.TXT"
    path.write_bytes(pack(TEXT.replace("\n", line_end).encode(encoding)))
    assert whole(path) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"text", mtime=0)[:-3], "cut off"),
        (b"\x1f\x8bnonsense..", "damaged"),
        (b"PK\x03\x04", "zip archive"),
    ],
)
def test_damaged_and_foreign_archives_are_refused(tmp_path, data, cause):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputCorruptError, match=cause):
        whole(tmp_path / "f")


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputNotFoundError, match="nothing"):
        whole(tmp_path / "nothing")
    with pytest.raises(InputNotReadableError):
        whole(tmp_path)


@given(text=st.text(">a\n", max_size=60), block_size=st.integers(1, 9))
def test_records_equal_a_plain_split_at_any_block_size(tmp_path, monkeypatch, text, block_size):
    expected = [[1, ""]]
    for number, line in enumerate(text.splitlines(keepends=True), 1):
        if line.startswith(">"):
            expected.append([number, ""])
        expected[-1][1] += line
    monkeypatch.setattr(textfile, "BLOCK_SIZE", block_size)
    (tmp_path / "f").write_text(text)
    assert [list(record) for record in read_records(tmp_path / "f", re.compile("\n>"))] == expected
