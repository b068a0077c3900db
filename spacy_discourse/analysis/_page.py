"""Draw a profile as one HTML page, which needs no script and no other file."""

from boltons.iterutils import bucketize

from ..drawing import fill
from ._profile import Example, Profile, Row

_SIGNIFICANT = 0.05


def profile_page(profile: Profile) -> str:
    """Return the page. A bar opens to show its examples."""
    rows, names = profile.rows(), profile.relation_names()
    keys = {name: key for key, name in profile.group_names().items()}
    members = bucketize(list(names), names.get)
    sections = bucketize(rows, lambda row: row["relation"])
    differing = [
        name
        for name, (row, *_) in sections.items()
        if row["p"] is not None and row["p"] <= _SIGNIFICANT
    ]

    def rank(own: list[Row]) -> tuple[bool, float]:
        return own[0]["relation"] not in differing, -sum(row["count"] for row in own)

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
        # The values that fill a bar. For the shares of the nuclearities, that is 1.
        most={key: max((r[key] or 0 for r in rows), default=0) for key in ("edu_length", "depth")},
        widest=max((row["high"] or row["share"] or 0 for row in rows), default=1),
    )
