import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin.errors import SettingsError
from xl_plugin.parameters import Parameter
from xl_plugin.settings import PARAMETERS, Settings
from xl_plugin.topp.command_line import parse_command_line
from xl_plugin.topp.search_tool import declare
from xl_plugin.topp.spelling import parse_value, spell_value


def test_without_options_every_setting_has_its_default(call):
    values = call().values
    assert {key: values[key] for key in Settings().by_key()} == Settings().by_key()


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["-precursor:mass_tolerance", "5"], 5.0),
        (["-precursor:mass_tolerance_unit", "da"], "Da"),
        (["-precursor:corrections", "1", "0", "-1"], (1, 0, -1)),
        (["-precursor:corrections", "2,1,0"], (2, 1, 0)),
        (["-precursor:corrections"], ()),
        (["-modifications:fixed"], ()),
        (["-modifications:fixed", ""], ()),
        (["-modifications:variable", "-17.02655 (Q)", "Oxidation (M)"], ("-17.02655 (Q)", "Oxidation (M)")),
        (["-cross_linker:mass", "-18.010565"], -18.010565),
        (["-cross_linker:mass", "-.5"], -0.5),
        (["-cross_linker:mass", "auto"], None),
        (["-cross_linker:mass_mono_link", "AUTO"], None),
        (["-cross_linker:mass_mono_link"], ()),
        (["-cross_linker:mass_mono_link", "156.08", "155.09"], (156.08, 155.09)),
        (["-fragment:activation", "auto"], "auto"),
        (["-ions:a_ions"], True),
        (["-ions:b_ions", "false"], False),
    ],
)
def test_values(call, arguments, expected):
    assert call(*arguments).values[arguments[0][1:]] == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-precursor:mass_tolerence", "5"], "Did you mean -precursor:mass_tolerance?"),
        (["-enzyme", "Lys-C"], "Did you mean -peptide:enzyme?"),
        (["--threads", "2"], "Did you mean -threads?"),
        (["-threads=2"], "Put a space, not ="),
        (["a.mgf"], "follows no option"),
        (["-threads"], "takes one value"),
        (["-threads", "1", "2"], "takes one value"),
        (["-threads", "1.5"], "a whole number"),
        (["-threads", "-1"], "at least 0"),
        (["-fdr", "nan"], "a finite number"),
        (["-fdr", "auto"], "a number"),
        (["-cross_linker:mass_mono_link", "auto", "156"], "a number"),
        (["-ions:a_ions", "true"], "takes no value"),
        (["-ions:b_ions"], "takes one value"),
        (["-algorithm:rank_by", "luck"], "one of auto, model, score, evalue"),
    ],
)
def test_mistakes_exit_6_with_one_line(call, arguments, words):
    done = call(*arguments)
    assert (done.code, done.values, done.err.count("\n")) == (6, {}, 1)
    assert words in done.err


def test_the_first_of_a_repeated_option_counts_and_a_warning_says_so(call):
    done = call("-threads", "3", "-threads", "2")
    assert done.values["threads"] == 3
    assert "-threads is given twice" in done.err


@pytest.mark.parametrize("parameter", PARAMETERS.values(), ids=PARAMETERS)
def test_every_default_reads_back_from_its_spelling(parameter):
    assert parse_value(parameter, spell_value(parameter, parameter.default)) == parameter.default


@given(st.none() | st.lists(st.floats(allow_nan=False, allow_infinity=False)).map(tuple))
def test_any_list_of_numbers_reads_back_from_its_spelling(value):
    parameter = Parameter("masses", float, None, "", many=True)
    assert parse_value(parameter, spell_value(parameter, value)) == value


@given(st.lists(st.sampled_from([f"-{key}" for key in declare().options]) | st.text("-−,.e019 aE_", max_size=8)))
def test_any_arguments_give_values_or_a_message(arguments):
    try:
        named = {word[1:] for word in arguments} & set(declare().options)
        assert set(parse_command_line(declare(), arguments)) == named
    except SettingsError as refusal:
        assert "\n" not in str(refusal)
