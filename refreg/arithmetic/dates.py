"""A date as the days since 1970 began, which is how R counts it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

SECONDS_PER_DAY = 86_400
_EPOCH = datetime(1970, 1, 1)
_MICROSECONDS_PER_DAY = SECONDS_PER_DAY * 10**6
_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)"
    r"(?:[T ](\d\d?)(:\d\d(?::\d\d)?)(\.\d{1,9})? ?(Z|[-+]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_ANY_FORM = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d"
    rf"|(?:\d\d?[-. ]*{_MONTH}|{_MONTH}[- ]\d\d?(?=[-, ]))[-, ]*\d\d(?:\d\d)?)"
    r"(?:[T, ]+\d\d?:\d\d[\d:.]*(?: ?(?:[a-z]{1,4}|[-+]\d\d:?\d\d))?)?",
    re.ASCII | re.IGNORECASE,
)


@dataclass(frozen=True)
class Date:
    days: Fraction  # a time of day is a fraction, in UTC if its zone is known

    def __str__(self) -> str:
        microseconds = self.days * _MICROSECONDS_PER_DAY
        if microseconds.denominator == 1:
            with suppress(OverflowError):
                moment = _EPOCH + timedelta(microseconds=int(microseconds))
                return str(moment).removesuffix(" 00:00:00")
        return f"day {self.days}"


def date_of(value: date) -> Date:
    seconds = Fraction(0)
    if isinstance(value, datetime):
        offset = (value.utcoffset() or timedelta()) // timedelta(seconds=1)
        nanoseconds = 1000 * value.microsecond + getattr(value, "nanosecond", 0)  # as pandas has
        seconds = Fraction(nanoseconds, 10**9) - offset
        seconds += 3600 * value.hour + 60 * value.minute + value.second
    return Date(value.toordinal() - _EPOCH.toordinal() + seconds / SECONDS_PER_DAY)


def date_after(start: date, ticks: float, ticks_per_day: int) -> Date:
    """To the microsecond, since finer digits are only the rounding of a double."""
    microseconds = round(Fraction(ticks) * _MICROSECONDS_PER_DAY / ticks_per_day)
    return Date(date_of(start).days + Fraction(microseconds, _MICROSECONDS_PER_DAY))


def looks_like_date(text: str) -> bool:
    return bool(_ANY_FORM.fullmatch(text.strip()))


def written_date(text: str) -> Date | None:
    """Only with the year first, as in ISO 8601, since 01/02/2024 could be either of two days."""
    if not (found := _YEAR_FIRST.fullmatch(text.strip())):
        return None
    year, month, day, hour, rest, decimals, zone = found.groups("")
    clock = f"{hour:0>2}{rest or ':00'}"
    try:
        moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{clock}{zone}")
    except ValueError:
        return None
    return Date(date_of(moment).days + Fraction(f"0{decimals}") / SECONDS_PER_DAY)
