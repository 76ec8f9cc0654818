"""The usual spellings of a clock time, and of a date with one."""

import re
import unicodedata
from datetime import date
from fractions import Fraction
from typing import NamedTuple

HOUR, DAY = 3600, 86_400

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_MONTH = r"(?P<name>[a-z]{3,9})"
_DATES = [
    re.compile(form + r"(?:$|t|,? (?:at |- )?)")
    for form in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=t)",
        rf"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?{_YEAR}",
        rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*{_YEAR}",
        rf"{_MONTH}[-/. ]*{_DAY}[-/., ]+{_YEAR}",
    )
]
_CLOCK = re.compile(
    r"(?P<hour>\d{1,3})(?:(?P<mark>[:.]| ?h ?)(?P<minute>[0-5]\d)"
    r"(?:[:.](?P<second>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>h|hrs?|uhr|o'clock))?"
    r" ?(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<east>[-+])(?P<shift>[01]?\d)(?::?(?P<rest>[0-5]\d))?)?"
)
_NAMED = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}


class Moment(NamedTuple):
    seconds: Fraction
    """From the midnight that starts the day."""
    days: dict[str, int] | None = None
    """The date's ordinal under each order, "day-first" or "month-first", in which it exists."""
    zone: int | None = None
    """Seconds east of UTC."""
    timed: bool = True
    """False for a date alone."""


def moment(text: str) -> Moment | None:
    """None for what is no time, and for a plain number."""
    if len(text) > 100:
        return None
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-")
    if weekday := _WEEKDAY.match(plain):
        plain = plain[weekday.end() :]
    for form in _DATES:
        if found := form.match(plain):
            rest = plain[found.end() :]
            clock = _clock(rest, dated=True) if rest else Moment(Fraction(0), timed=False)
            if clock and (days := _days(found.groupdict())):
                return clock._replace(days=days)
    return None if weekday else _clock(plain, dated=False)


def _clock(text: str, dated: bool) -> Moment | None:
    if dated and (packed := re.fullmatch(r"(\d\d)(\d\d)(\d\d)?(z|[-+].*)?", text)):
        text = f"{packed[1]}:{packed[2]}:{packed[3] or '00'}{packed[4] or ''}"
    if not (found := _CLOCK.fullmatch(_NAMED.get(text.removeprefix("12 "), text))):
        return None
    marked = found["mark"] and (found["mark"] != "." or found["second"] or dated)
    if not (marked or found["half"] or found["word"]):
        return None
    # "8:00-16:00" is a span in one cell, not a time in a zone.
    if found["east"] == "-" and not dated:
        return None
    hour = int(found["hour"])
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    second = Fraction((found["second"] or "0").replace(",", "."))
    zone = None
    if found["zone"]:
        zone = int(found["shift"] or 0) * 3600 + int(found["rest"] or 0) * 60
        zone = -zone if found["east"] == "-" else zone
    return Moment(hour * 3600 + int(found["minute"] or 0) * 60 + second, None, zone)


def _days(parts: dict[str, str]) -> dict[str, int]:
    year, day = int(parts["year"]), int(parts["day"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 70 else 1900
    if name := parts.get("name"):
        month = next((n for n, full in enumerate(_MONTHS, 1) if full.startswith(name)), 0)
    else:
        month = int(parts["month"])
    swapped = (day, month) if "mark" in parts else (month, day)
    days = {}
    for order, (m, d) in (("day-first", (month, day)), ("month-first", swapped)):
        try:
            days[order] = date(year, m, d).toordinal()
        except ValueError:
            continue
    # Nobody writes the month first between dots.
    if parts.get("mark") == "." and "day-first" in days:
        return dict.fromkeys(("day-first", "month-first"), days["day-first"])
    return days
