"""Find the front matter of a Markdown text: fields in YAML or TOML, between two rules."""

import re
import tomllib

_LONGEST = 100_000  # characters
_DEEPEST = 30  # PyYAML takes quadratic time on nested brackets
_BETWEEN_RULES = re.compile(
    r"\ufeff?(?:---[ \t]*+(?P<yaml>[\r\n].*?)(?<=[\r\n])(?:---|\.\.\.)"
    r"|\+\+\+[ \t]*+(?P<toml>[\r\n].*?)(?<=[\r\n])\+\+\+)[ \t]*+(?=[\r\n]|\Z)",
    re.DOTALL,
)


def front_matter_end(text: str) -> int:
    """Return where the front matter ends, or 0. What does not parse is prose between rules."""
    if not (match := _BETWEEN_RULES.match(text, 0, _LONGEST)):
        return 0
    fields = re.sub(r"\r+\n?", "\n", match["yaml"] or match["toml"])
    return match.end() if (_is_yaml if match["yaml"] else _is_toml)(fields) else 0


def _is_yaml(fields: str) -> bool:
    import yaml

    # Only the syntax is checked: no value is built, and no alias is expanded.
    depth, is_mapping = 0, False
    try:
        for event in yaml.parse(fields.expandtabs(2), yaml.SafeLoader):
            is_mapping |= not depth and isinstance(event, yaml.MappingStartEvent)
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST:
                return False
    except yaml.YAMLError:
        return False
    return is_mapping


def _is_toml(fields: str) -> bool:
    try:
        tomllib.loads(fields)
    except (ValueError, RecursionError):
        return False
    return True
