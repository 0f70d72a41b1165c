"""Which of a site's set-ups a new file is read with."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from backend.models import Site, SiteSetup
from workers.issues import Refusal
from workers.reading.proposal import equipment_changes
from workers.reading.setup import Setup
from workers.reading.wording import listed

Survey = Mapping[str, Any]

_MISFITS = {"channel-count", "stream-not-found"}


def setups_in_use(site: Site) -> list[SiteSetup]:
    return list(site.setups.filter(retired=False))


def choose_setup(
    setups: Sequence[SiteSetup], survey_with: Callable[[Setup], Survey]
) -> SiteSetup | None:
    """None if the file is to speak for itself. Refuses where a choice would be a guess."""
    fitting, resembling = [], []
    for setup in setups:
        content = setup.latest.content
        if setup.signature is None:
            survey = survey_with(content)
            if survey["signature"] and not _MISFITS & {each["code"] for each in survey["issues"]}:
                fitting.append(setup)
            continue
        if (found := survey_with(Setup(eeg_stream=content.eeg_stream))["signature"]) is None:
            continue
        if not (changes := equipment_changes(setup.signature, found)):
            fitting.append(setup)
        elif found["n_channels"] == setup.signature["n_channels"] and content != Setup():
            resembling.append((setup, changes))

    described = [setup for setup in fitting if setup.latest.content != Setup()]
    if len(described) > 1:
        raise Refusal(
            "several-setups",
            f"The set-ups {listed(f'“{setup}”' for setup in described)} fit this file. Choose one "
            "for it. Retire those that are no longer used, and later files will not ask.",
        )
    if not fitting and resembling:
        setup, changes = resembling[0]
        raise Refusal(
            "equipment-changed",
            f"The equipment differs from the set-up “{setup}”. {' '.join(changes)} Read the file "
            "with that set-up all the same, or describe the new equipment.",
        )
    return next(iter(described or fitting), None)
