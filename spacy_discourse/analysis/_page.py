"""Draw a profile as one HTML page, which needs no script and no other file."""

import numpy as np
from boltons.iterutils import bucketize

from ..drawing import fill
from ._profile import Example, Profile, Row
from ._trends import ranges

_SIGNIFICANT = 0.05
_MOST_DOTS = 300


def profile_page(profile: Profile) -> str:
    """Return the page. A bar opens to show its examples."""
    trends = [row for row in profile.trend_rows() if row["correlation_p"]] if profile.values else []
    rows, names, keys = profile.rows(), profile.relation_names, profile.groups()
    members = bucketize(list(names), names.get)
    sections = bucketize(rows, lambda row: row["relation"])
    tested = {row["relation"]: row["p"] for row in rows if row["p"] is not None}
    differing = [relation for relation, p in tested.items() if p <= _SIGNIFICANT]

    def rank(own: list[Row]) -> tuple[float, bool, float]:
        strength = abs(own[0].get("correlation") or 0)
        return -strength, own[0]["relation"] not in differing, -sum(row["count"] for row in own)

    def examples(row: Row) -> list[Example]:
        return profile.examples(keys[row["group"]], members[row["relation"]])

    return fill(
        "analysis/profile.html",
        profile=profile,
        rows=rows,
        groups={row["group"]: row for row in rows}.values(),
        sections=sorted(sections.values(), key=rank),
        differing=differing,
        significant=_SIGNIFICANT,
        examples=examples,
        trends=[row | _plot(profile, row["measure"]) for row in trends],
        # The values that fill a bar. For the shares of the nuclearities, that is 1.
        most={key: max((r[key] or 0 for r in rows), default=0) for key in ("edu_length", "depth")},
        widest=max((row["high"] or row["share"] or 0 for row in rows), default=1),
    )


def _plot(profile: Profile, measure: str) -> Row:
    """Some documents and a few ranges' means, as points from 0 to 1; and the ends of the axes."""
    points = np.column_stack([profile.measures[0], profile.measures[1][measure]])
    places = ranges(points[:, 0])
    means = [points[places == place].mean(axis=0) for place in np.unique(places)]
    dots = np.random.default_rng(0).permutation(points)[:_MOST_DOTS]
    low, high = np.vstack([dots, means]).min(axis=0), np.vstack([dots, means]).max(axis=0)
    dots, line = ((each - low) / np.maximum(high - low, 1e-12) for each in (dots, means))
    return {"dots": dots, "means": line, "low": low, "high": high}
