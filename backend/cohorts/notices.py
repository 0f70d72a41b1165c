"""What a reader must be told before the numbers: what was set aside, mixed or cut short."""

from backend.cohorts.choice import Choice
from backend.cohorts.facets import Facet, name_filter
from backend.cohorts.phrases import count
from backend.cohorts.sample import MOST_GROUPS, Sample, name_pool

REPEATED_LOOKS = (
    "Looking again and again while recruiting, and stopping when p falls below 0.05, inflates "
    "false positives. Fix the number of participants beforehand."
)


def notices_for(sample: Sample, facets: dict[str, Facet], choice: Choice, groups: int) -> list[str]:
    data, notices = sample.data, []
    names = [name_pool(data, pool) for pool in sample.pools_used]
    if len(names) > 1:
        notices.append(
            f"These numbers mix results that were analysed in different ways: {'; '.join(names)}."
        )
    elif sample.counts.set_aside:
        notices.append(
            f"Shown are the results with {names[0]}. Set aside for being analysed in another way: "
            f"{count(sample.counts.set_aside, 'session')}. Choose under Results to see them."
        )
    elif any(p.variant or p.parameters_key != data.parameters_key for p in sample.pools_used):
        notices.append(f"All of these results were made with {names[0]}.")
    mixed = {each.title: each.versions for each in data.scores if len(each.versions) > 1}
    for title, versions in mixed.items():
        notices.append(
            f"The scores of {title} mix its versions {' and '.join(map(str, versions))}."
        )
    for condition in choice.where:
        if not name_filter(facets, condition):
            notices.append(f"The filter “{condition}” matches nothing here. Clear the filters.")
    if groups > MOST_GROUPS:
        notices.append(
            f"Only the first {MOST_GROUPS} of {groups} groups are shown and compared. "
            "Use the filter to pick others."
        )
    return notices
