import json

from frontend.commands import main
from tests.workers.reading.files import eeg, markers, true_cues, write


def inspect(capsys, *words):
    status = main(["inspect", *map(str, words)])
    return status, *capsys.readouterr()


def test_json_gives_rate_channels_events_and_issues(tmp_path, capsys):
    status, out, _ = inspect(capsys, write(tmp_path, eeg(), markers()), "--json")
    document = json.loads(out)
    assert (status, document["sfreq"], document["issues"]) == (0, 125, [])
    assert document["channels"] == list(eeg().labels)
    assert [(event["marker"], event["sample"]) for event in document["events"]] == true_cues()


def test_a_file_without_names_is_shown_and_a_setup_names_it(tmp_path, capsys):
    path = write(tmp_path, eeg(labels=()), markers())
    status, out, _ = inspect(capsys, path, "--json")
    assert (status, json.loads(out)["analysable"]) == (0, False)
    assert json.loads(out)["issues"][0]["code"] == "no-channel-names"
    (tmp_path / "setup.yaml").write_text("channels: [C3, C4, ~, ~, ~, ~, ~, ~]")
    document = json.loads(inspect(capsys, path, "--setup", tmp_path / "setup.yaml", "--json")[1])
    assert (document["channels"], document["analysable"]) == (["C3", "C4"], True)


def test_markers_of_streams_that_the_setup_passes_over_are_listed_as_unused(tmp_path, capsys):
    path = write(tmp_path, eeg(), markers(name="task"), markers(name="log"))
    (tmp_path / "setup.yaml").write_text("marker_stream: task")
    document = json.loads(inspect(capsys, path, "--setup", tmp_path / "setup.yaml", "--json")[1])
    routes = {(event["stream"], event["used"]) for event in document["events"]}
    assert routes == {("task", True), ("log", False)}


def test_the_summary_counts_markers_and_keeps_their_text_from_the_terminal(tmp_path, capsys):
    stream = markers(samples=[["left"], ["left"], ["\x1b[2J"]], stamps=markers().stamps[:3])
    _, out, _ = inspect(capsys, write(tmp_path, eeg(), stream))
    assert out.startswith("Simulated EEG")
    assert "2  left" in out
    assert "\x1b" not in out


def test_a_refusal_is_one_sentence_on_standard_error(tmp_path, capsys):
    for path, cause in ((write(tmp_path, b""), "is empty"), (tmp_path / "none", "No such file")):
        status, out, error = inspect(capsys, path, "--json")
        assert (status, out, error.count("\n")) == (1, "", 1)
        assert cause in error
