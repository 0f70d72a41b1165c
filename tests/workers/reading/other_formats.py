"""The simulated run in each format that MNE reads, written by other means than MNE's readers."""

import struct

import mne
import numpy as np
import pybv
import scipy.io

from tests.workers.reading.files import eeg, run, true_cues

RATE = 125
NAMES = tuple(eeg().labels)
SECONDS = len(run().stamps) // RATE
MICROVOLTS = run().data[:, : SECONDS * RATE] - run().data.mean(axis=1, keepdims=True)
CUES = [({"left": "7", "right": "8"}.get(marker, "1"), sample) for marker, sample in true_cues()]
STEP_UV = 0.05


def edf(folder, *, bdf=False, unit="uV", labels=NAMES, pause_at=None):
    """EDF+ with annotations, or BDF with a BioSemi status channel. A pause lasts 100 s."""
    count, width = len(labels) + 1, 3 if bdf else 2
    reserved = "24BIT" if bdf else "EDF+C" if pause_at is None else "EDF+D"
    fixed = [("", 160), ("01.01.20", 8), ("10.00.00", 8), (256 * (count + 1), 8), (reserved, 44)]
    columns = [
        ([*labels, "Status" if bdf else "EDF Annotations"], 16),
        ([""] * count, 80),
        ([unit] * len(labels) + [""], 8),
        ([-30000 * STEP_UV] * len(labels) + [-30000], 8),
        ([30000 * STEP_UV] * len(labels) + [30000], 8),
        ([-30000] * count, 8),
        ([30000] * count, 8),
        ([""] * count, 80),
        ([RATE] * count, 8),
        ([""] * count, 32),
    ]
    fields = [*fixed, (SECONDS, 8), (1, 8), (count, 4)]
    fields += [(value, size) for values, size in columns for value in values]
    content = b"\xffBIOSEMI" if bdf else b"0       "
    content += "".join(str(value).ljust(size) for value, size in fields).encode("latin-1")
    status = np.full(SECONDS * RATE, 0x110000)
    for marker, sample in CUES:
        status[sample : sample + 4] += int(marker)
    counts = np.vstack([np.round(MICROVOLTS / STEP_UV), status]).astype("<i4")
    for second in range(SECONDS):
        record = counts[: None if bdf else -1, second * RATE : (second + 1) * RATE]
        content += record.copy().view("u1").reshape(-1, 4)[:, :width].tobytes()
        if not bdf:
            shift = 100 if pause_at is not None and second >= pause_at else 0
            notes = [f"+{second + shift}\x14\x14\0"]
            notes += [
                f"+{s / RATE + shift:.3f}\x14{m}\x14\0" for m, s in CUES if s // RATE == second
            ]
            content += "".join(notes).encode().ljust(2 * RATE, b"\0")
    return _saved(folder / ("run.bdf" if bdf else "run.edf"), content)


def bdf(folder):
    return edf(folder, bdf=True)


def gdf(folder):
    """GDF 1.25, in records of one second, with a table of events after them."""
    count = len(NAMES)
    content = b"GDF 1.25" + b"X X".ljust(160) + b"2020010110000000"
    content += struct.pack("<q44xqIII", 256 * (count + 1), SECONDS, 1, 1, count)
    content += b"".join(name.encode().ljust(16) for name in NAMES) + b" " * 80 * count
    content += b"uV".ljust(8) * count
    for layout, value in (("<d", -1500), ("<d", 1500), ("<q", -30000), ("<q", 30000)):
        content += struct.pack(layout, value) * count
    content += b" " * 80 * count + struct.pack("<I", RATE) * count
    content += struct.pack("<I", 3) * count + bytes(32 * count)
    counts = np.round(MICROVOLTS / STEP_UV).astype("<i2")
    content += counts.reshape(count, SECONDS, RATE).transpose(1, 0, 2).tobytes()
    content += b"\x01" + RATE.to_bytes(3, "little") + struct.pack("<I", len(CUES))
    content += np.array([sample + 1 for _, sample in CUES], "<u4").tobytes()
    content += np.array([int(marker) for marker, _ in CUES], "<u2").tobytes()
    return _saved(folder / "run.gdf", content)


def brainvision(folder):
    pybv.write_brainvision(
        data=MICROVOLTS * 1e-6,
        sfreq=RATE,
        ch_names=list(NAMES),
        fname_base="run",
        folder_out=folder,
        events=np.array([(sample, int(marker)) for marker, sample in CUES]),
    )
    return folder / "run.vhdr"


def eeglab(folder, data="run.fdt", events=CUES, **fields):
    if isinstance(data, str):
        MICROVOLTS.T.astype("<f4").tofile(folder / "run.fdt")
    content = {
        "data": data,
        "nbchan": len(NAMES),
        "pnts": MICROVOLTS.shape[1],
        "trials": 1,
        "srate": float(RATE),
        "xmin": 0.0,
        "chanlocs": np.array([(name,) for name in NAMES], [("labels", object)]),
        "event": np.array(
            [(m, s + 1.0) for m, s in events], [("type", object), ("latency", object)]
        ),
    }
    scipy.io.savemat(folder / "run.set", {"EEG": content | fields}, do_compression=True)
    return folder / "run.set"


def eeglab_in_one_file(folder):
    return eeglab(folder, MICROVOLTS)


def fif(folder, **options):
    info = mne.create_info(list(NAMES), RATE, "eeg")
    raw = mne.io.RawArray(MICROVOLTS * 1e-6, info, first_samp=700, verbose="error")
    raw.set_annotations(mne.Annotations([s / RATE for _, s in CUES], 0, [m for m, _ in CUES]))
    raw.save(folder / "run_raw.fif", verbose="error", **options)
    return folder / "run_raw.fif"


def split_fif(folder):
    path = fif(folder, split_size=2**20 + 70_000)
    assert (folder / "run_raw-1.fif").exists()
    return path


def _saved(path, content):
    path.write_bytes(content)
    return path
