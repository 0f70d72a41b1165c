import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.needs import ROOT
from workers.issues import Refusal
from workers.measures import MEASURES
from workers.pipeline.step_methods import STEP_SENTENCES
from workers.pipeline.steps import STEPS
from workers.protocols.files import (
    build_protocol,
    builtin_protocols,
    dump_protocol,
    load_protocol,
    parse_protocol,
)
from workers.protocols.protocol import Analysis, Protocol

THIRD_ARM = (ROOT / "workers/protocols/third-arm.yaml").read_text(encoding="utf-8")
LINES = THIRD_ARM.splitlines()


@pytest.mark.parametrize("name", builtin_protocols())
def test_a_protocol_survives_yaml_and_json(name):
    protocol = load_protocol(name)
    assert parse_protocol(dump_protocol(protocol)) == protocol
    assert build_protocol(json.loads(protocol.model_dump_json())) == protocol


def test_a_protocol_stored_in_format_1_still_means_the_same():
    stored = json.loads(Path(__file__).with_name("format-1.json").read_text(encoding="utf-8"))

    def holds(now, then):
        if isinstance(then, dict):
            return all(holds(now[key], value) for key, value in then.items())
        return now == then

    assert holds(build_protocol(stored).model_dump(mode="json"), stored)


def test_every_parameter_is_described():
    schema = Protocol.model_json_schema()
    undescribed = [
        (section["title"], key)
        for section in (schema, *schema["$defs"].values())
        for key, field in section["properties"].items()
        if not field.get("description")
    ]
    assert undescribed == []


def test_the_manual_lists_every_key_and_every_measure():
    manual = (ROOT / "docs" / "protocols.md").read_text(encoding="utf-8")
    schema = Protocol.model_json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    assert (keys | set(MEASURES)) - set(re.findall(r"^\| `(\w+)` \|", manual, re.M)) == set()


def test_every_step_has_a_section_a_function_and_a_sentence():
    sections = set(Analysis.model_fields) - {"trials", "preprocessing"}
    assert sections == set(STEPS) == set(STEP_SENTENCES)
    assert {measure.step for measure in MEASURES.values()} <= {*sections, "preprocessing"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("lowpass_hz", "lowpas_hz", "lowpas_hz: there is no such key; did you mean lowpass_hz"),
        ("sfreq: 115", "sfreq: 115 Hz", "preprocessing.sfreq: give a number"),
        ("lowpass_hz: 35", "lowpass_hz: 60", "lowpass_hz: must be below 57.5 Hz"),
        ("mains: notch", "mains: comb", "'notch', 'spectrum_fit' or 'none'"),
        ("{id: Hands,", "{id: 2 hands,", "conditions[2].id: start with a letter"),
        ("level: Hands", "level: Feet", "no condition Feet; choose from Graz, Hands"),
        ("measure: nested_error", "measure: merd", "does not give merd"),
        ("level: Hands", "contrast: RH-LH, level: Hands", "contrast: choose from TH-LH"),
        ("level: Hands", "band: alpha, level: Hands", "band: nested_error has none"),
        ("[[TH, LH], [TH, RH]]", "[[TH, FT]]", "FT is not a class with the role task"),
        ("frequencies_hz: [5, 30]", "frequencies_hz: [5, 45]", "outside the 1-35 Hz"),
        ("times_s: [-0.5, 2.5]", "times_s: [2.5, -0.5]", "lower value first"),
        ("duration_s: 3", "duration_s: .nan", "trials.duration_s"),
        ("order: counterbalanced", "name: again", "gives name a second time"),
        ("    sfreq: 115", "\tsfreq: 115", "Indent with spaces"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_its_cure(old, new, expected):
    with pytest.raises(Refusal, match=re.escape(expected)) as refused:
        parse_protocol(THIRD_ARM.replace(old, new, 1))
    line = THIRD_ARM[: THIRD_ARM.index(old)].count("\n") + 1
    assert re.search(rf"[Ll]ine {line}\b", refused.value.message)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"770"', "769.0", "marker 769 appears more than once"),
        ('"768"', "img_left", "marker img_left appears more than once"),
        ("TH-RS", "TH-ELH", "ELH is not a class with the role task or rest"),
        ("format_version: 1", "format_version: 2", "Install a newer Rolandic"),
        ("name: third-arm\n", "", "name: is missing"),
        ("title: Imagining", "title: *a\nx: Imagining", "alias"),
    ],
)
def test_a_protocol_that_contradicts_itself_is_refused(old, new, expected):
    with pytest.raises(Refusal, match=re.escape(expected)):
        parse_protocol(THIRD_ARM.replace(old, new, 1))


def test_unquoted_markers_stay_as_they_were_typed():
    protocol = parse_protocol(THIRD_ARM.replace('img_left, "769"', "on, 010, 1:30"))
    assert protocol.task_class("LH").markers == ("on", "010", "1:30")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = THIRD_ARM.replace("Left hand", "Mão esquerda")
    path = tmp_path / "protocol.yaml"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_protocol(str(path)) == parse_protocol(text)


def test_an_unknown_name_lists_the_built_in_protocols():
    with pytest.raises(Refusal, match="third-arm, neurow, progressive"):
        load_protocol("third_arm")


VALUES = ["", "[]", "{}", "null", "-1", "1e999", "[[1]]", "{a: b}", "x", "[1, 2, 3]", "\0"]


@given(st.integers(0, len(LINES) - 1), st.sampled_from(VALUES) | st.text(max_size=12))
def test_any_value_is_either_taken_whole_or_refused(line, value):
    changed = [*LINES[:line], f"{LINES[line].split(':')[0]}: {value}", *LINES[line + 1 :]]
    try:
        protocol = parse_protocol("\n".join(changed))
    except Refusal as refusal:
        code = refusal.code
    else:
        code = "invalid-protocol" if parse_protocol(dump_protocol(protocol)) == protocol else ""
    assert code == "invalid-protocol"


def test_what_the_web_process_uses_loads_no_heavy_library():
    modules = "protocols.files pipeline.keys pipeline.cache quality.traces preprocessing.trials"
    imports = ", ".join(f"workers.{module}" for module in modules.split())
    script = (
        f"import sys, {imports}; print(*{{'mne', 'numba', 'scipy', 'sklearn'}} & {{*sys.modules}})"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, cwd=ROOT)
    assert done.stdout.strip() == b""
