"""Fills a study with simulated participants, results and answers, with no pipeline run.

The primary outcome's level is better than its reference by `BENEFIT` of a measure's scale. In
the maps it has `MAP_BENEFIT_DB` less power in `MAP_BAND_HZ` during the task, at the first channel.
"""

import json
import random
from datetime import timedelta
from itertools import product

import numpy as np
from django.utils import timezone

from backend.answers.instruments import as_asked, instrument_of, store_edition
from backend.answers.responses import answer_row
from backend.answers.schedule import form_key
from backend.answers.scores import store_scores
from backend.demo.answers import simulate_answers
from backend.files import store_file
from backend.models import Answer, Measure, Participant, Response, Result, Session
from workers.measures import MEASURES
from workers.pipeline.cache import pack_arrays
from workers.pipeline.keys import parameters_key

BENEFIT = 0.8
MAP_BENEFIT_DB = 1.5
MAP_BAND_HZ = (8, 12)
ERROR_SCALE = 0.06

_DISTINCT_FILES = 24  # for each condition; beyond that, people share them
_USUAL_BY_UNIT = {"%": (-18, 7), "dB": (-1.2, 0.5), "s": (0.5, 0.05), "bits/min": (1.6, 0.3)}
_USUAL_BY_ENDING = {
    "error": (0.34, ERROR_SCALE),
    "kappa": (0.3, 0.1),
    "lateralisation_index": (6, 4),
    "index": (1.1, 0.15),
    "": (0.68, 0.05),
}


def fill_study(study, n, *, sites=None, seed=0, variant="", missing_share=0.0, small_maps=True):
    """Enrol `n` people in turn at the sites, with their forms and all but a share of sessions."""
    rng = np.random.default_rng(seed)
    sites, cohorts = sites or list(study.sites.all()), list(study.cohorts.all()) or [None]
    first = Participant.objects.filter(site__study=study).count()
    people = Participant.objects.bulk_create(
        Participant(
            site=sites[i % len(sites)],
            cohort=cohorts[i * len(cohorts) // n],
            code=f"SIM-{first + i + 1:04}",
            created_at=timezone.now() - timedelta(days=int(rng.integers(200))),
        )
        for i in range(n)
    )
    sessions = Session.objects.bulk_create(
        Session(participant=person, condition=condition.id, position=position)
        for i, person in enumerate(people)
        for position, condition in enumerate(_order(study.protocol, i), 1)
    )
    held = [session for session in sessions if rng.random() >= missing_share]
    _add_results(study, held, rng, variant, small_maps)
    _add_answers(study, people, held, seed)
    return people


def _order(protocol, number):
    free = [each for each in protocol.conditions if not each.last]
    if protocol.order != "fixed":
        turn = number // 2 % len(free)
        free = free[turn:] + free[:turn]
    return free + [each for each in protocol.conditions if each.last]


def _add_results(study, sessions, rng, variant, small_maps):
    protocol, version = study.protocol, study.protocol_version
    key, files, aptitudes, measures = parameters_key(protocol), {}, {}, []
    for session in sessions:
        person = session.participant
        aptitude = aptitudes.setdefault(person, rng.normal())
        share = (session.condition, len(aptitudes) % _DISTINCT_FILES)
        if share not in files:
            arrays = _arrays(protocol, session.condition, rng, small_maps)
            contents = json.dumps(_document(protocol, rng)).encode(), pack_arrays(arrays)
            files[share] = [store_file(content, [person]) for content in contents]
        session.result = Result(
            session=session,
            protocol_version=version,
            key=rng.bytes(32).hex(),
            parameters_key=key,
            variant=variant,
            simulated=True,
            document=files[share][0],
            arrays=files[share][1],
        )
        measures += [
            Measure(result=session.result, **row)
            for row in _rows(protocol, session.condition, aptitude, rng)
        ]
    Result.objects.bulk_create(session.result for session in sessions)
    Measure.objects.bulk_create(measures)
    Session.objects.bulk_update(sessions, ["result"], batch_size=200)


def _benefit(protocol, condition, run=0):
    primary = protocol.primary_outcome
    if protocol.compare == "run":
        return run and (run - int(primary.reference)) / (
            int(primary.level) - int(primary.reference)
        )
    return {primary.level: 1.0, primary.reference: 0.0}.get(condition, 0.5)


def _rows(protocol, condition, aptitude, rng):
    steps, form = {"preprocessing", *protocol.analysis.steps()}, rng.normal(0, 0.35)
    cleaned = protocol.analysis.preprocessing.ica
    for name, about in MEASURES.items():
        if about.step not in steps or (name == "components_removed" and not cleaned):
            continue
        options = [_options(protocol, name, dimension, rng) for dimension in about.dimensions]
        for place, values in enumerate(product(*options)):
            cell = dict(zip(about.dimensions, values, strict=True))
            better = BENEFIT * _benefit(protocol, condition, cell.get("run", 0))
            better += 0.7 * aptitude + form + rng.normal(0, 0.5) + 0.3 * (place % 3 - 1)
            yield {"measure": name, "value": _value(name, better, rng), **cell}


def _options(protocol, name, dimension, rng):
    section = getattr(protocol.analysis, MEASURES[name].step)
    match dimension, name:
        case "contrast", "multiclass_error":
            return section.multiclass
        case "contrast", _:
            return getattr(section, "contrasts", None) or [section.contrast]
        case "task", _:
            return _tasks(protocol)
        case "channel", _:
            return section.channels
        case "band", "band_share":
            return [f"{low:g}-{high:g}" for low, high in section.bands_hz]
        case "band", _:
            return ["alpha", "beta"]
        case "run", _:
            first = 2 if name in ("online_accuracy", "bits_per_minute") else 1
            return range(first, protocol.conditions[0].runs + 1)
        case "method", "best_classifier":
            return [str(rng.choice(section.classifiers))]
        case "method", "merd":
            return ["contralateral", "ipsilateral"]
    return section.baselines.methods if hasattr(section, "baselines") else section.classifiers


def _value(name, better, rng):
    about = MEASURES[name]
    match name:
        case "trials_kept_share":
            return round(1 - rng.exponential(0.05), 3)
        case "bad_channels" | "components_removed":
            return float(rng.poisson(0.7))
    if not about.better or about.family == "quality":
        return {"chance_error": 0.4, "best_classifier": 1.0}.get(name, 40.0)
    usual, scale = next(pair for end, pair in _USUAL_BY_ENDING.items() if name.endswith(end))
    if name != "lateralisation_index":
        usual, scale = _USUAL_BY_UNIT.get(about.unit, (usual, scale))
    return usual + scale * (better if about.better == "higher" else -better)


def _tasks(protocol):
    return [each.id for each in protocol.classes if each.role == "task"]


def _document(protocol, rng):
    search = protocol.analysis.fbcsp
    axes = search and search.model_dump(include={"windows_ms", "feature_counts", "classifiers"})
    if not search:
        return {}
    bands = [f"{low:g}-{high:g}" for low, high in search.bands_hz]

    def decoded():
        best = {
            "window_ms": int(rng.choice(search.windows_ms[-3:])),
            "n_features": int(rng.choice(search.feature_counts[:4])),
            "classifier": str(rng.choice(search.classifiers)),
        }
        shares = rng.dirichlet(np.arange(len(bands), 0, -1) * 3).tolist()
        return {"search": axes, "best": best, "band_share": dict(zip(bands, shares, strict=True))}

    return {"decoding": {contrast: decoded() for contrast in search.contrasts}}


def _arrays(protocol, condition, rng, small_maps):
    analysis, benefit, arrays = protocol.analysis, _benefit(protocol, condition), {}
    if ersp := analysis.ersp:
        times = np.linspace(*ersp.times_s, 12 if small_maps else ersp.n_times)
        hertz = np.arange(5.0, 31.0, 3 if small_maps else 1)
        arrays |= {"ersp/times": times, "ersp/frequencies": hertz}
        arrays["ersp/channels"] = np.array(ersp.channels)
        for task in _tasks(protocol):
            ripple = np.sin(rng.uniform(2, 6) * times + hertz[:, None] / 2 + rng.uniform(0, 7))
            db = rng.normal(0, 0.25, (len(ersp.channels), len(hertz), len(times))) + 0.3 * ripple
            patch = np.outer((hertz >= MAP_BAND_HZ[0]) & (hertz <= MAP_BAND_HZ[1]), times > 0.3)
            db -= patch
            db[0] -= MAP_BENEFIT_DB * benefit * patch
            arrays[f"ersp/db/{task}"] = db.astype(np.float32)
    if spectra := analysis.spectra:
        hertz = np.arange(5.0, 31.0, 3 if small_maps else 1)
        arrays |= {"spectra/frequencies": hertz, "spectra/channels": np.array(spectra.channels)}
        for depth, task in enumerate(_tasks(protocol), 1):
            dip = (depth / 2 + benefit) * np.exp(-(((hertz - 10) / 2.5) ** 2))
            noise = rng.normal(0, 0.3, (len(spectra.channels), len(hertz)))
            arrays[f"spectra/db/{task}"] = noise - dip
    if search := analysis.fbcsp:
        shape = len(search.classifiers), len(search.windows_ms), len(search.feature_counts)
        slope = np.linspace(0.48, 0.34 - 0.05 * benefit, shape[1])[:, None]
        for contrast in search.contrasts:
            arrays[f"fbcsp/surface/{contrast}"] = slope + rng.normal(0, 0.02, shape)
    return arrays


def _add_answers(study, people, sessions, seed):
    numbers = {
        person: random.Random(f"{seed} {i}").getrandbits(32) for i, person in enumerate(people)
    }
    responses, answers = [], []
    for entry in study.protocol.schedule:
        instrument = as_asked(study, instrument_of(study, entry.instrument))
        edition = store_edition(study, instrument)
        each_session = [(session.participant, session) for session in sessions]
        once = [(person, None) for person in people]
        for person, session in each_session if entry.when == "after_each_session" else once:
            form = form_key(entry.instrument, entry.when, session.condition if session else "")
            response = Response(
                participant=person,
                session=session,
                instrument=entry.instrument,
                when=entry.when,
                form=form,
                edition=edition,
                language="en",
                submitted_at=timezone.now(),
            )
            responses.append(response)
            given = simulate_answers(instrument, numbers[person], form)
            answers += [answer_row(response, item, value, 0) for item, value in given.items()]
    Response.objects.bulk_create(responses)
    Answer.objects.bulk_create(answers)
    store_scores(study, responses)
