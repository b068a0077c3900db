"""Show a number or a date as a workbook's format code says, such as `0.0%` or `dd/mm/yyyy`."""

import re
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext

_EPOCH = datetime(1899, 12, 30)
_LAST_DAY = 2_958_465  # 31 December 9999
_TOKEN = re.compile(
    r'"[^"]*"|[\\_*].|\[[^]]*\]|general|am/pm|y+|m+|d+|h+|s+|\.?[0#?][0#?,.]*(?:e[-+]0+)?|.', re.I
)
_DIGITS = re.compile(r"\.?[0#?]|general", re.I)
_DATE_PART = re.compile(r"\[?(y+|m+|d+|h+|s+)\]?", re.I)
_WORDS = {"mmm": "%b", "mmmm": "%B", "ddd": "%a", "dddd": "%A", "yy": "%y", "am/pm": "%p"}


def formatted(value: float, code: str) -> str:
    """A date is a number of days. For a rare code, such as a fraction, return the plain value."""
    sections: list[list[str]] = [[]]  # for positive numbers, negative ones and zero
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if any(map(_DATE_PART.fullmatch, sections[0])) and 0 <= value <= _LAST_DAY:
        return _date(value, sections[0])
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")  # Excel's precision
    section = 1 if value < 0 and sections[1:] else 2 if value == 0 and sections[2:] else 0
    tokens = sections[section]
    if sum(map(bool, map(_DIGITS.match, tokens))) != 1 or re.search(r"\[[<=>]", code):
        return f"{number:f}"
    size = abs(number) * 100 ** tokens.count("%")
    text = "".join(_digits(size, t) if _DIGITS.match(t) else _literal(t) for t in tokens)
    return "-" * (value < 0 and not section) + text.strip()


def _digits(number: Decimal, pattern: str) -> str:
    if pattern.isalpha():
        return f"{number:f}"
    if "e" in pattern.lower():
        return f"{float(number):.{re.split('[eE]', pattern)[0].partition('.')[2].count('0')}E}"
    if not number and not pattern.strip("?"):
        return ""  # beside the dash that accountants write for zero
    number /= 1000 ** (len(pattern) - len(pattern := pattern.rstrip(",")))
    whole, _, decimals = pattern.partition(".")
    with localcontext(rounding=ROUND_HALF_UP):
        before, _, after = f"{number:{',' * (',' in whole)}.{len(decimals)}f}".partition(".")
    after = after.rstrip("0").ljust(decimals.count("0"), "0")
    return before.zfill(whole.count("0")) + "." * bool(after) + after


def _date(days: float, tokens: list[str]) -> str:
    seconds = round(days * 86_400)
    moment = _EPOCH + timedelta(seconds=seconds)
    keys = [token.lower() for token in tokens]
    hour = (moment.hour % 12 or 12) if "am/pm" in keys else moment.hour
    parts = {"y": moment.year, "m": moment.month, "d": moment.day, "h": hour, "s": moment.second}
    elapsed = {"h": seconds // 3600, "m": seconds // 60, "s": seconds}
    units = [key.lstrip("[")[0] if _DATE_PART.fullmatch(key) else "" for key in keys]
    text = ""
    for i, (key, unit) in enumerate(zip(keys, units, strict=True)):
        if key in _WORDS:
            text += moment.strftime(_WORDS[key])
        elif not unit:
            text += _literal(tokens[i])
        elif unit == "m" and ("".join(units[:i])[-1:] == "h" or "".join(units[i:])[:2] == "ms"):
            text += f"{elapsed[unit] if key[0] == '[' else moment.minute:0{key.count(unit)}}"
        else:
            text += f"{(parts | elapsed if key[0] == '[' else parts)[unit]:0{key.count(unit)}}"
    return text.strip()


def _literal(token: str) -> str:
    """Of a code in brackets only a currency shows, as in `[$€-407]`. `_` and `*` are for layout."""
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token[1:2] == "$" else ""
    return "" if token[0] in "_*" else token[1:] if token[0] == "\\" else token.strip('"')
