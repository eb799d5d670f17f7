"""A finding's advice in the words of each door: options on the command line, and keywords in Python."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...parsers.own.settings import NAMED_TABLES, WHERE_TO_STATE, entry, setting_line
from ...parsers.problems import Advice
from .finding import Finding

_MOST_SERIES = 3
# The settings of own data that an option can state, for all series at once.
OWN_OPTIONS = frozenset({"unit", "sign", "zone", "labels", "as_is"})
_IN_WORKSPACE = "under [own] in tieout.toml"
# What findings with no advice of their own say of options.
_OPTIONS_IN_WORKSPACE = {
    WHERE_TO_STATE: _IN_WORKSPACE,
    "give --own-as-is": f"state as_is = true {_IN_WORKSPACE}",
    "pass --include-inferred": "state include_inferred = true in tieout.toml",
    "pass --specs FOLDER": "put it in specs/",
    "with --own.": "in own/.",
}


def as_options(advice: Sequence[Advice]) -> str:
    """What to do on the command line to take one choice, which is all the advice with one `when`."""
    if advice[0].setting == "invoice_sign":
        return f"pass --invoice-sign {advice[0].value}"
    every_series = list(dict.fromkeys(step.series for step in advice))
    lines = _lines(advice)
    if every_series == [None] and {step.setting for step in advice} <= OWN_OPTIONS:
        options = (
            "--own-as-is" if step.setting == "as_is" else f"--own-{step.setting} {step.value}" for step in advice
        )
        return f"pass {' '.join(options)} (or state {lines} {WHERE_TO_STATE})"
    others = ", and the same of the others" if len(every_series) > _MOST_SERIES else ""
    return f"state {lines} {WHERE_TO_STATE}{others}"


def as_keywords(advice: Sequence[Advice]) -> str:
    """What to do in Python to take one choice."""
    if advice[0].setting == "invoice_sign":
        return f"pass invoice_sign={advice[0].value!r}"
    settings: dict[str, Any] = {}
    for step in advice:
        if step.series is None:
            settings[step.setting] = step.value
        elif step.setting in NAMED_TABLES:
            settings.setdefault(step.setting, {})[step.series] = step.value
        else:
            settings.setdefault("series", {}).setdefault(step.series, {})[step.setting] = step.value
    return f"pass own_settings={settings!r} (or state {_lines(advice)} in an own_settings file)"


def as_lines(advice: Sequence[Advice]) -> str:
    """What to write in a workspace's settings to take one choice."""
    if advice[0].setting == "invoice_sign":
        return f"state {setting_line('invoice_sign', advice[0].value)} at the top of tieout.toml"
    return f"state {_lines(advice)} {_IN_WORKSPACE}"


def worded_for_python(finding: Finding) -> Finding:
    """Findings are made in the command line's words. This gives one in the API's."""
    return _reworded(finding, as_keywords)


def worded_for_workspace(finding: Finding) -> Finding:
    """As `worded_for_python`, in the words of a workspace."""
    finding = _reworded(finding, as_lines)
    for options, words in _OPTIONS_IN_WORKSPACE.items():
        finding = _with_words(finding, options, words)
    return finding


def _with_words(finding: Finding, old: str, new: str) -> Finding:
    if old not in finding.message and old not in (finding.why_not_priced or ""):
        return finding
    why_not_priced = finding.why_not_priced and finding.why_not_priced.replace(old, new)
    return replace(finding, message=finding.message.replace(old, new), why_not_priced=why_not_priced)


def _reworded(finding: Finding, wording: Callable[[Sequence[Advice]], str]) -> Finding:
    choices: dict[str, list[Advice]] = {}
    for step in finding.advice:
        choices.setdefault(step.when, []).append(step)
    for choice in choices.values():
        finding = _with_words(finding, as_options(choice), wording(choice))
    return finding


def _lines(advice: Sequence[Advice]) -> str:
    """As a settings file has them, for the first few series."""
    first_series = list(dict.fromkeys(step.series for step in advice))[:_MOST_SERIES]
    return " and ".join(_line(step) for step in advice if step.series in first_series)


def _line(step: Advice) -> str:
    if step.series is not None and step.setting in NAMED_TABLES:
        return entry(step.setting, step.series, str(step.value))
    return setting_line(step.setting, step.value, of=step.series)
