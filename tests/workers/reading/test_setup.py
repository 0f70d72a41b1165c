import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.workers.reading.files import refusal
from workers.issues import Refusal
from workers.reading.electrodes import ELECTRODES, normalise_channel
from workers.reading.setup import Setup, dump_setup, load_setup, parse_setup

TEXT = """\
eeg_stream: 2
channels: [c3, T4, null, ~, None]
unit: µV
mains_hz: 50
markers: {2.0: LH, "S  7": RH, on: RS, 010: TH}
marker_offset_s: -0.5
"""


def test_a_setup_is_read_into_normal_forms():
    assert parse_setup(TEXT).model_dump() == {
        "eeg_stream": "2",
        "marker_stream": None,
        "channels": ("C3", "T8", None, None, None),
        "unit": "uV",
        "mains_hz": 50,
        "markers": {"2": "LH", "7": "RH", "on": "RS", "10": "TH"},
        "marker_offset_s": -0.5,
    }


@pytest.mark.parametrize("text", ["", "# nothing yet", "---\n", "{}", "markers:\nunit:"])
def test_every_key_is_optional(text):
    assert parse_setup(text) == Setup()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_any_editor_may_save_a_setup(tmp_path, encoding):
    (tmp_path / "setup.yaml").write_text(TEXT, encoding, newline="\r\n")
    assert load_setup(tmp_path / "setup.yaml") == parse_setup(TEXT)


@pytest.mark.parametrize(
    "setup",
    [
        Setup(),
        parse_setup(TEXT),
        Setup(unit=0.02235, eeg_stream="none", marker_stream="null", markers={"a: b,c": "None"}),
    ],
)
def test_an_exported_setup_reads_back_the_same(setup):
    assert parse_setup(dump_setup(setup)) == setup


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("chanels: [C3]", "chanels is not a key"),
        ("chanels:", "chanels is not a key"),
        ("channels: C3", "give a list"),
        ("channels: [T3, T7]", "T7 is given more than once"),
        ("channels: [null]", "at least one"),
        ("unit: furlong", "microvolts per count"),
        ("unit: -1", "microvolts per count"),
        ("mains_hz: 5", "mains_hz"),
        ("marker_offset_s: nan", "marker_offset_s"),
        ("markers: {2: LH, 2: RH}", "2 is given twice"),
        ("markers: {2: LH, 2.0: RH}", "two classes"),
        ("markers: [LH]", "its class"),
        ("unit: uV\n\tmains_hz: 50", "line 2"),
        ("a: &a [x]\nb: *a", "alias"),
        ("- C3", "keys and values"),
    ],
)
def test_a_faulty_setup_is_refused_with_its_cause(text, cause):
    assert cause in refusal(parse_setup, text).message


@given(st.text() | st.text("[]{}:,-?!&*|>'\" \nunit"))
def test_any_text_is_a_setup_or_refused(text):
    try:
        outcome = parse_setup(text)
    except Refusal as error:
        outcome = error.code
    assert outcome == "invalid-setup" or isinstance(outcome, Setup)


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Fc5.", "FC5"),
        ("Cz..", "Cz"),
        ("EEG C3-REF", "C3"),
        ("EEG FP1-LE", "Fp1"),
        ("C4:A1", "C4"),
        ("T3", "T7"),
        ("t6", "P8"),
        ("fcc5H", "FCC5h"),
        ("01 Pz", "Pz"),
        ("A1", "A1"),
        ("C3-C4", "C3-C4"),
        ("EEG 1", "EEG 1"),
    ],
)
def test_labels_become_names_of_the_10_05_system(label, name):
    assert normalise_channel(label) == name


def test_the_names_are_those_of_mnes_10_05_montage():
    import mne

    theirs = set(mne.channels.make_standard_montage("colin27_1005").ch_names)
    assert {normalise_channel(name) for name in theirs} == ELECTRODES
