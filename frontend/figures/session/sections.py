"""A session's result from top to bottom, for its page and for its report."""

from dataclasses import replace

from frontend.figures.figure import Section
from frontend.figures.report import Part, offline_report
from frontend.figures.session.classifiers import comparison_figures, replay_figures
from frontend.figures.session.confusion import confusion_figures
from frontend.figures.session.decoding import error_figures, robustness_figures
from frontend.figures.session.indices import index_figures
from frontend.figures.session.overview import overview
from frontend.figures.session.permutation import permutation_figures
from frontend.figures.session.record import data_figures, issues, methods, provenance
from frontend.figures.session.result import SessionResult
from frontend.figures.session.rhythms import rhythm_figures
from frontend.figures.session.search import search_figures
from workers.pipeline.phrases import counted

_DECODING = (error_figures, confusion_figures, robustness_figures, permutation_figures)
_SECTIONS = (
    ("replay", "Online replay", (replay_figures,)),
    ("decoding", "Decoding", _DECODING),
    ("classifiers", "Classifiers", (comparison_figures,)),
    ("rhythms", "Rhythms", (rhythm_figures,)),
    ("indices", "Indices", (index_figures,)),
    ("search", "Inside the decoder", (search_figures,)),
    ("data", "Data", (data_figures,)),
)


def session_sections(result: SessionResult) -> list[Section]:
    """Those for which the result holds anything."""
    simulated = result.document["simulated"]
    sections = (
        Section(name, title, [replace(f, simulated=simulated) for b in builders for f in b(result)])
        for name, title, builders in _SECTIONS
    )
    return [section for section in sections if section.figures]


def session_parts(result: SessionResult) -> list[Part]:
    record = (issues(result), methods(result), provenance(result))
    return [overview(result), *session_sections(result), *record]


def session_report(result: SessionResult, title: str) -> str:
    document = result.document
    facts = (
        document["protocol"]["title"],
        counted(sum(run["used"] for run in document["runs"]), "run"),
        counted(len(document["channels"]), "channel"),
        f"result {document['key'][:12]}",
    )
    parts = session_parts(result)
    return offline_report(title, " · ".join(facts), parts, simulated=document["simulated"])
