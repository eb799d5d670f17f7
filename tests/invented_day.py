"""The examples' market, settled an hour at a time. Most tests move a figure in one hour, and share the other hours."""

from dataclasses import dataclass
from functools import cache, cached_property

from tieout.examples.market import Market
from tieout.examples.mis import hours


@dataclass
class _Hour(Market):
    """The market with only the hour at this place in the day, or with none."""

    at: int | None = None

    def _settle_hour(self, hour):
        if hours(self.day).index(hour) != self.at:
            return
        if self.at:
            # A shift draws nothing, so the random figures go on from where the plain hour before left them.
            self._random.setstate(_hour(self.day, self.at - 1, ())._random.getstate())
        super()._settle_hour(hour)

    @cached_property
    def files(self):
        return self.reports()


@cache
def _hour(day, at, shifts):
    return _Hour(day, dict(shifts), at)


def day_of_reports(day, shifts, version):
    """What `Market(day, shifts).reports(version)` gives. The rows are shared: copy one before changing it."""
    files = _Hour(day).reports(version)
    for at, hour in enumerate(hours(day)):
        its_shifts = tuple((key, amount) for key, amount in shifts.items() if key[1] == hour)
        for name, part in _hour(day, at, its_shifts).files.items():
            for section, (_, rows) in part.sections.items():
                files[name].sections[section][1].extend(rows)
    for file in files.values():
        if "subaccount" in file.sections:
            file.sections["subaccount"][1].sort(key=lambda row: row["subaccount"])
    return files
