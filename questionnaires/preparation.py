"""From a definition to the instrument that is really asked: generated items, forms, settings."""

from collections.abc import Mapping
from itertools import combinations

from questionnaires.errors import InputError
from questionnaires.instrument import Instrument, Item, Rule, Section
from questionnaires.scales import Choice, Numeric, Option, Scale


def pair_id(first: str, second: str) -> str:
    return f"{first}_vs_{second}"


def weight_id(item_id: str) -> str:
    return f"weight_{item_id}"


def expand(instrument: Instrument, conditions: Mapping[str, str] | None = None) -> Instrument:
    """With an item for every condition to rank, and for every pair of items to compare."""
    instrument = with_conditions(instrument, conditions or {})
    scales, rules, sections = dict(instrument.scales), list(instrument.rules), []
    for section in instrument.sections:
        items = section.items
        if section.pairs_of and not items:
            items = _pairs(instrument, section, scales) + _weights(section, scales, rules)
        sections.append(section.model_copy(update={"items": items}))
    return instrument.changed(scales=scales, rules=rules, sections=sections)


def with_conditions(instrument: Instrument, conditions: Mapping[str, str]) -> Instrument:
    """With an item for every condition to rank. `conditions` is id: label."""
    if not any(section.ranks_conditions and not section.items for section in instrument.sections):
        return instrument
    scales, rules = dict(instrument.scales), list(instrument.rules)
    items = _ranks(conditions, scales, rules)
    sections = [
        section.model_copy(update={"items": items}) if section.ranks_conditions else section
        for section in instrument.sections
    ]
    return instrument.changed(scales=scales, rules=rules, sections=sections)


def _pairs(instrument: Instrument, section: Section, scales: dict[str, Scale]) -> tuple[Item, ...]:
    options = [
        Option(
            id=item.id,
            label=item.name or item.prompt,
            help=item.help,
            aliases=item.aliases,
        )
        for item in (instrument.items[name] for name in section.pairs_of)
    ]
    items = []
    for first, second in combinations(options, 2):
        name = pair_id(first.id, second.id)
        scales[name] = Choice(kind="choice", options=(first, second))
        aliases = (pair_id(second.id, first.id), f"pair_{first.id}_{second.id}")
        items.append(Item(id=name, prompt=section.prompt, scale=name, aliases=aliases))
    return tuple(items)


def _weights(section: Section, scales: dict[str, Scale], rules: list[Rule]) -> tuple[Item, ...]:
    """Tables usually hold how often each item was chosen, not the choices themselves."""
    count = len(section.pairs_of)
    items = tuple(
        Item(
            id=weight_id(name),
            prompt={"en": f"Times that {name} was chosen"},
            scale=weight_id(name),
            aliases=(f"{name}_weight", f"w_{name}", f"{name}_tally", f"peso_{name}"),
            import_only=True,
        )
        for name in section.pairs_of
    )
    scales.update({i.scale: Numeric(kind="number", min=0, max=count - 1, step=1) for i in items})
    names = tuple(item.id for item in items)
    rules.append(Rule(kind="total", items=names, total=count * (count - 1) / 2))
    return items


def _ranks(
    conditions: Mapping[str, str], scales: dict[str, Scale], rules: list[Rule]
) -> tuple[Item, ...]:
    if len(conditions) < 2:
        return ()
    items = tuple(
        Item(id=f"rank_{id_}", prompt={"en": label or id_}, scale="rank_places", aliases=(id_,))
        for id_, label in conditions.items()
    )
    scales["rank_places"] = Numeric(kind="rating", min=1, max=len(items))
    rules.append(Rule(kind="distinct", items=tuple(item.id for item in items)))
    return items


def in_form(instrument: Instrument, form: str) -> Instrument:
    """The instrument on one of its other scales, such as NASA-TLX rated from 1 to 10."""
    if form not in instrument.forms:
        known = (
            f"It has: {', '.join(instrument.forms)}." if instrument.forms else "It has one only."
        )
        raise InputError("unknown-form", f"{instrument.id} has no form “{form}”. {known}")
    return instrument.changed(scales=instrument.scales | instrument.forms[form], forms={})


def with_settings(instrument: Instrument, values: Mapping[str, float]) -> Instrument:
    settings = dict(instrument.settings)
    for name, value in values.items():
        if name not in settings:
            known = f"It has: {', '.join(settings)}." if settings else "It has none."
            raise InputError("unknown-setting", f"{instrument.id} has no setting “{name}”. {known}")
        setting = settings[name]
        if not setting.min <= value <= setting.max:
            raise InputError(
                "invalid-setting", f"Give {name} a value from {setting.min:g} to {setting.max:g}."
            )
        settings[name] = setting.model_copy(update={"value": value})
    return instrument.changed(settings=settings)
