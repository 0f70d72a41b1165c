import gzip
import stat
import zipfile

import h5py
import numpy as np
import pytest

from tests.workers.reading import other_formats as formats
from tests.workers.reading.files import cues, issues, refusal, write
from tests.workers.reading.other_formats import CUES, MICROVOLTS, NAMES, RATE, STEP_UV
from workers.issues import Refusal
from workers.reading.limits import Limits
from workers.reading.read import read_recording
from workers.reading.setup import Setup

SINGLE = [formats.edf, formats.bdf, formats.gdf, formats.eeglab_in_one_file, formats.fif]
SEVERAL = [formats.brainvision, formats.eeglab, formats.split_fif]


@pytest.fixture
def upload(tmp_path):
    (tmp_path / "upload").mkdir()
    return tmp_path / "upload"


def assert_is_the_run(recording):
    assert (recording.sfreq, recording.channels, cues(recording)) == (RATE, NAMES, CUES)
    assert np.allclose(recording.data, MICROVOLTS, rtol=0, atol=STEP_UV)


def zipped(folder, *members):
    with zipfile.ZipFile(folder.parent / "packed", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in folder.iterdir():
            archive.write(path, f"day 1/{path.name}")
        for member, content in members:
            archive.writestr(member, content)
    return folder.parent / "packed"


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


@pytest.mark.parametrize("save", SINGLE + SEVERAL)
def test_every_format_gives_the_same_recording_plain_or_zipped(upload, save, capsys):
    recording = read_recording(save(upload))
    assert_is_the_run(recording)
    assert all(issue.severity == "note" for issue in recording.issues)
    litter = [("__MACOSX/day 1/._run.vhdr", "x"), ("day 1/notes.txt", "x")]
    assert_is_the_run(read_recording(zipped(upload, *litter)))
    assert not capsys.readouterr().out


@pytest.mark.parametrize("save", SINGLE)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_format_is_told_by_content(upload, save, pack):
    assert_is_the_run(read_recording(write(upload, pack(save(upload).read_bytes()), name="a.xdf")))


@pytest.mark.parametrize("save", SINGLE + SEVERAL)
def test_a_cut_file_is_refused_or_gives_its_first_samples_and_says_so(upload, save):
    path = save(upload)
    largest = max(upload.iterdir(), key=lambda file: file.stat().st_size)
    content = largest.read_bytes()
    for share in (0.0005, 0.01, 0.5003, 0.9003):
        largest.write_bytes(content[: int(share * len(content))])
        try:
            recording = read_recording(path)
        except Refusal:
            continue
        length = recording.data.shape[1]
        assert np.allclose(recording.data, MICROVOLTS[:, :length], rtol=0, atol=STEP_UV)
        assert {"truncated", "markers-outside"} & set(issues(recording))


@pytest.mark.parametrize("save", SINGLE + SEVERAL)
def test_the_channel_limit_holds_in_every_format(upload, save):
    assert (
        refusal(read_recording, save(upload), limits=Limits(channels=4)).code == "too-many-channels"
    )


@pytest.mark.parametrize(
    ("unit", "code"), [("mV", "unit-corrected"), ("", "unit-assumed"), ("µV", None), ("uv", None)]
)
def test_a_wrong_or_oddly_spelt_unit_in_edf_gives_the_same_microvolts(upload, unit, code):
    path = formats.edf(upload, unit=unit)
    assert_is_the_run(recording := read_recording(path))
    assert list(issues(recording)) == ([code] if code else [])
    assert_is_the_run(read_recording(path, Setup(unit="uV")))


def test_duplicate_labels_in_edf_are_seen_as_such(upload):
    recording = read_recording(formats.edf(upload, labels=(*NAMES[:7], "C3")))
    assert issues(recording)["duplicate-channels"].severity == "error"


def test_a_pause_in_edf_is_a_gap_and_moves_no_cue(upload):
    recording = read_recording(formats.edf(upload, pause_at=12))
    assert_is_the_run(recording)
    assert [(gap.sample, gap.lost_s) for gap in recording.gaps] == [(12 * RATE, 100)]
    assert list(issues(recording)) == ["gaps"]


def test_a_new_segment_in_brainvision_is_a_gap(upload):
    path = formats.brainvision(upload)
    with path.with_suffix(".vmrk").open("a") as file:
        file.write("Mk99=New Segment,,1001,1,0\n")
    assert_is_the_run(recording := read_recording(path))
    assert [gap.sample for gap in recording.gaps] == [1000]


def test_a_boundary_in_eeglab_is_a_gap(upload):
    recording = read_recording(formats.eeglab(upload, events=[*CUES, ("boundary", 999.5)]))
    assert_is_the_run(recording)
    assert [gap.sample for gap in recording.gaps] == [1000]


def test_epoched_eeglab_data_is_refused(upload):
    assert refusal(read_recording, formats.eeglab(upload, trials=4)).code == "epoched"


@pytest.mark.parametrize("save", [formats.brainvision, formats.eeglab])
def test_files_renamed_together_are_read(upload, save):
    header = save(upload)
    for path in list(upload.iterdir()):
        path.rename(path.with_stem("P01"))
    assert_is_the_run(recording := read_recording(header.with_stem("P01")))
    assert "companion-renamed" in issues(recording)


@pytest.mark.parametrize(
    ("save", "name"),
    [
        (formats.brainvision, "run.eeg"),
        (formats.brainvision, "run.vmrk"),
        (formats.eeglab, "run.fdt"),
        (formats.split_fif, "run_raw-1.fif"),
    ],
)
def test_a_companion_must_be_in_the_upload_and_no_link_out_of_it(upload, save, name):
    header = save(upload)
    outside = (upload / name).rename(upload.parent / name)
    missing = refusal(read_recording, header)
    assert missing.code == "missing-companion"
    assert name in missing.message
    (upload / name).symlink_to(outside)
    assert refusal(read_recording, header).code == "outside-reference"


@pytest.mark.parametrize("line", ["DataFile=../{}", "datafile : {folder}/{}", r"DataFile=..\{}"])
@pytest.mark.parametrize(("key", "name"), [("Data", "run.eeg"), ("Marker", "run.vmrk")])
def test_a_brainvision_header_cannot_reach_out_of_its_upload(upload, line, key, name):
    header = formats.brainvision(upload)
    (upload / name).rename(upload.parent / name)
    line = (key + line[4:]).format(name, folder=upload.parent)
    edit(header, f"{key}File={name}".encode(), line.encode())
    assert refusal(read_recording, header).code == "outside-reference"


def test_an_eeglab_header_cannot_reach_out_of_its_upload(upload):
    header = formats.eeglab(upload, "../run.fdt")
    (upload / "run.fdt").rename(upload.parent / "run.fdt")
    assert refusal(read_recording, header).code == "outside-reference"


def test_an_hdf5_eeglab_file_cannot_reach_out_of_its_upload(upload):
    (upload.parent / "other").write_bytes(bytes(32))
    with h5py.File(upload / "run.set", "w") as file:
        file.create_dataset("data", (8,), "f4", external=str(upload.parent / "other"))
    assert refusal(read_recording, upload / "run.set").code == "outside-reference"


def test_a_fif_file_cannot_reach_out_of_its_upload(upload):
    first = formats.split_fif(upload)
    (upload / "run_raw-1.fif").rename(upload.parent / "_raw-1.fif")
    edit(first, b"run_raw-1.fif", b"../_raw-1.fif")
    assert refusal(read_recording, first).code == "outside-reference"


def link_member():
    member = zipfile.ZipInfo("day 1/run.eeg")
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    return member


@pytest.mark.parametrize(
    ("member", "code"),
    [
        ("../escaped.xdf", "outside-reference"),
        ("..\\escaped.xdf", "outside-reference"),
        (link_member(), "outside-reference"),
        ("second.xdf", "unusable-archive"),
    ],
)
def test_a_zip_holds_one_recording_and_nothing_that_leads_out(upload, member, code):
    formats.edf(upload)
    assert refusal(read_recording, zipped(upload, (member, "x"))).code == code


def test_a_zip_that_is_cut_empty_or_too_large_is_refused(upload):
    assert refusal(read_recording, zipped(upload)).code == "unusable-archive"
    formats.edf(upload)
    path = zipped(upload)
    assert (
        refusal(read_recording, path, limits=Limits(unpacked_bytes=999)).code
        == "too-large-unpacked"
    )
    path.write_bytes(path.read_bytes()[:-99])
    assert refusal(read_recording, path).code == "damaged-archive"


def test_the_unpacked_limit_holds_inside_a_matlab_file(upload):
    path = formats.eeglab(upload, padding=np.zeros(2**18))
    assert (
        refusal(read_recording, path, limits=Limits(unpacked_bytes=2**20)).code
        == "too-large-unpacked"
    )
