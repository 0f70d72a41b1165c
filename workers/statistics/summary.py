"""Everything that `rolandic stats` says about a table of participants and levels."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from workers.statistics.findings import Finding
from workers.statistics.groups import mann_whitney
from workers.statistics.levels import across_levels, each_pair, mean_present
from workers.statistics.paired import paired_t, signed_rank
from workers.statistics.sites import forest, leave_one_site_out
from workers.statistics.ties import Values, complete_rows


def summarise(
    table: Values, levels: Sequence[str], sites: Sequence[str] | None = None
) -> dict[str, Any]:
    """Tests of (participants, levels) as JSON. Differences are the earlier level minus the later.

    With two paired levels, `n` and `means` are of the people who have both, as the tests are.
    """
    filled = ~np.isnan(table)
    paired = bool((filled.sum(axis=1) > 1).any())
    complete, incomplete = complete_rows(table)
    described = complete if paired and len(levels) == 2 else table
    summary: dict[str, Any] = {
        "n": len(described),
        "missing": incomplete if paired else 0,
        "paired": paired,
        "levels": list(levels),
        "counts": dict(zip(levels, filled.sum(axis=0).tolist(), strict=True)),
        "means": dict(zip(levels, mean_present(described, 0).tolist(), strict=True)),
    }

    def by_pair(findings: dict[tuple[int, int], Finding]) -> list[dict[str, Any]]:
        return [
            {"levels": [levels[i], levels[j]], **asdict(finding)}
            for (i, j), finding in findings.items()
        ]

    if len(levels) > 2:
        across = across_levels(table)
        summary |= {"kruskal_wallis": asdict(across.kruskal_wallis), "dunn": by_pair(across.dunn)}
        if paired:
            summary["friedman"] = asdict(across.friedman)
            summary["wilcoxon_pairs"] = by_pair(each_pair(table, signed_rank))
        return summary
    first, second = table.T
    if not paired:
        return summary | {"mann_whitney": asdict(mann_whitney(first, second))}
    summary["wilcoxon"] = asdict(signed_rank(first, second))
    summary["paired_t"] = asdict(paired_t(first, second))
    if sites is not None:
        by_site = forest(first, second, sites)
        summary["sites"] = {
            row.site: {"mean": row.mean, "weight": row.weight, **asdict(row.finding)}
            for row in by_site.sites
        }
        summary["random_effects"] = asdict(by_site.pooled)
        summary["heterogeneity"] = by_site.heterogeneity and asdict(by_site.heterogeneity)
        without = leave_one_site_out(first, second, sites)
        summary["without_site"] = {site: asdict(finding) for site, finding in without.items()}
    return summary
