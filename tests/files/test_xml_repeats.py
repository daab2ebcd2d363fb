from hypothesis import given, settings
from hypothesis import strategies as st

from xl_plugin.errors import InputCorruptError
from xl_plugin.files import xml
from xl_plugin.files.xml import XmlFile
from xl_plugin.files.xml_repeats import Repeats

RECORDS = [f'\n<r v="{number}"><a k="x" v="{number}5"/>\n<t>AB{number}</t></r>' for number in range(6)]
PIECES = [
    "",
    '"',
    "'",
    "<",
    ">",
    "&amp;",
    "&",
    "\n",
    "\t",
    "x",
    "<!--",
    "-->",
    "</r>",
    "<r>",
    "<r/>",
    "<t>",
    "<![CDATA[",
    "]]>",
    "<?p ",
]


def read(path, repeats):
    try:
        return [
            [(one.tag, dict(one.attrib), one.text) for one in record.iter()]
            for record, _ in XmlFile(path).elements(["r"], repeats=repeats)
        ]
    except InputCorruptError as error:
        return str(error)


def test_only_the_first_records_need_the_parser(tmp_path):
    (tmp_path / "a").write_text(f"<all>{''.join(RECORDS)}</all>")
    records = [record for record, _ in XmlFile(tmp_path / "a").elements(["r"], repeats=Repeats("r", "t", ["v"]))]
    assert (len(records), len(set(records))) == (6, 2)


@settings(max_examples=400)
@given(
    edits=st.lists(st.tuples(st.integers(0, 290), st.integers(0, 2), st.sampled_from(PIECES)), max_size=3),
    block=st.sampled_from([7, 50, 1000]),
)
def test_records_and_faults_are_those_of_the_parser_alone(tmp_path, monkeypatch, edits, block):
    monkeypatch.setattr(xml, "_SMALLEST_BLOCK", block)
    text = f"<all>{''.join(RECORDS)}<!-- {RECORDS[0] * 2} -->{RECORDS[1] * 2}</all>"
    for place, removed, added in edits:
        text = text[:place] + added + text[place + removed :]
    (tmp_path / "a").write_text(text)
    assert read(tmp_path / "a", Repeats("r", "t", ["v"])) == read(tmp_path / "a", None)
