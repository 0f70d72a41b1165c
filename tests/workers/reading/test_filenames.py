import pytest
from hypothesis import given
from hypothesis import strategies as st

from workers.reading.filenames import FileGroup, RunName, group_files, parse_run_name


def test_headers_are_grouped_with_their_companions():
    names = ["a.EEG", "a.vhdr", "a.vmrk", "b.fdt", "b.set", "c.set", "d.xdf", "e-1.fif", "e.fif"]
    assert group_files(names) == [
        FileGroup("a.vhdr", ("a.EEG", "a.vmrk")),
        FileGroup("b.set", ("b.fdt",)),
        FileGroup("c.set"),
        FileGroup("d.xdf"),
        FileGroup("e.fif", ("e-1.fif",)),
    ]


def test_numbered_fif_files_are_parts_only_beside_a_first_part():
    assert len(group_files(["p-1.fif", "p-2.fif"])) == 2
    assert len(group_files(["s_split-01_eeg.fif", "s_split-02_eeg.fif"])) == 1


@pytest.mark.parametrize(
    ("names", "missing"),
    [
        (["a.vhdr"], ("a.eeg", "a.vmrk")),
        (["a.eeg", "a.vmrk"], ("a.vhdr",)),
        (["a.fdt"], ("a.set",)),
    ],
)
def test_an_incomplete_recording_says_what_it_lacks(names, missing):
    (group,) = group_files(names)
    assert group.missing == missing
    assert all(name in group.problem for name in missing)


ENDINGS = ("vhdr", "eeg", "vmrk", "set", "fdt", "fif", "xdf")


@given(
    st.lists(st.sampled_from([f"{stem}.{end}" for stem in ("a", "A", "a-1") for end in ENDINGS]))
)
def test_every_file_is_in_exactly_one_group(names):
    grouped = [name for group in group_files(names) for name in (group.main, *group.companions)]
    assert sorted(grouped) == sorted(set(names))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sub-P001_ses-S002_task-Default_run-003_eeg.xdf", RunName("P001", "S002", "Default", 3)),
        ("sub-LIS-007_ses-Hands_run-1_eeg_old2.xdf", RunName("LIS-007", "Hands", None, 1, True)),
        (r"C:\sub-01\ses-a\eeg\sub-02_run-2.xdf", RunName("02", "a", None, 2)),
        ("run-02.xdf", RunName(run=2)),
        ("rerun-x_run-two.xdf", RunName()),
    ],
)
def test_labrecorder_names_give_participant_session_and_run(name, expected):
    assert parse_run_name(name) == expected
