"""A session's result from top to bottom, for its page and for its report."""

from dataclasses import replace

from frontend.figures.figure import Section
from frontend.figures.report import Part, Prose, offline_report
from frontend.figures.session.classifiers import comparison_figures, replay_figures
from frontend.figures.session.decoding import decoding_figures
from frontend.figures.session.indices import index_figures
from frontend.figures.session.record import data_figures, issues, methods, provenance
from frontend.figures.session.result import SessionResult, counted
from frontend.figures.session.rhythms import rhythm_figures
from frontend.figures.session.search import permutation_figures, search_figures

_SECTIONS = (
    ("decoding", "Decoding", (decoding_figures, permutation_figures)),
    ("replay", "Online replay", (replay_figures,)),
    ("classifiers", "Classifiers", (comparison_figures,)),
    ("search", "The search", (search_figures,)),
    ("rhythms", "Rhythms", (rhythm_figures,)),
    ("indices", "Indices", (index_figures,)),
    ("data", "Data", (data_figures,)),
)


def session_parts(result: SessionResult) -> list[Part]:
    simulated = result.document["simulated"]
    parts: list[Part] = []
    if cautions := session_cautions(result):
        parts.append(Prose("cautions", "Read first", cautions))
    for name, title, builders in _SECTIONS:
        figures = [replace(f, simulated=simulated) for build in builders for f in build(result)]
        if figures:
            parts.append(Section(name, title, figures))
    return [*parts, issues(result), methods(result), provenance(result)]


def session_report(result: SessionResult, title: str) -> str:
    document = result.document
    runs = sum(run["used"] for run in document["runs"])
    subtitle = (
        f"{document['protocol']['title'] or document['protocol']['name']} · "
        f"{counted(runs, 'run')} · {counted(len(document['channels']), 'channel')} · "
        f"result {document['key'][:12]}"
    )
    return offline_report(title, subtitle, session_parts(result), simulated=document["simulated"])


def session_cautions(result: SessionResult) -> list[str]:
    """What a reader must know before believing any figure."""
    document = result.document
    cautions = []
    if document["flagged"]:
        cautions.append(
            "This session is flagged: it has more bad channels than the protocol allows."
        )
    if document["variant"]:
        cautions.append(f"It was analysed {document['variant']}, which the protocol asks for.")
    serious = sum(issue["severity"] != "note" for issue in document["issues"])
    if serious:
        cautions.append(
            f"The analysis gave {counted(serious, 'warning')} about what it repaired or left out; "
            "see Issues."
        )
    return cautions
