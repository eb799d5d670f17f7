"""Which of several specs with one header a table is, by each spec's `[proof]`, or else why it is none of them."""

from collections.abc import Sequence

from ...specs import Column, Spec
from ...specs.headers import text_key
from ...specs.proof import KindProof, Lookalike, first_match
from ..problems import InputError, quoted
from .signs import TableSigns

_DOWNLOAD_AGAIN = "Download it again, and keep its name and its rows as they come."


def proven_spec(signs: TableSigns, twins: Sequence[Spec], others: Sequence[Spec]) -> Spec:
    """The one of `twins` that the file shows itself to be. The header fits them equally, and the `others` less well.

    All must have a proof. Raises InputError if the file is a lookalike, if it fits none, if its name says one thing
    and its contents another, or if nothing tells two of them apart.
    """
    name, named = _named(signs, [*twins, *others])
    _refuse_lookalikes(signs, twins, has_own_name=bool(named))
    objections = {spec: _objection(signs, spec, twins) for spec in twins}
    possible = [spec for spec in twins if objections[spec] is None]
    for spec in named:
        if spec not in possible:
            cause = f"{name} says that it holds {_in_words(spec)}, but {objections.get(spec, 'its header does not')}."
            if not possible:
                raise _refusal(signs, cause, _DOWNLOAD_AGAIN)
            cause += f" It seems to hold {' or '.join(map(_in_words, possible))}."
            raise _refusal(signs, cause, _naming_advice(possible))
    if not possible:
        reasons = ", nor ".join(f"{_in_words(spec)} ({objections[spec]})" for spec in twins)
        raise _refusal(signs, f"despite its header, it cannot hold {reasons}.", _DOWNLOAD_AGAIN)
    possible = named or possible
    if len(possible) > 1:
        kinds = " or ".join(map(_in_words, possible))
        raise _refusal(signs, f"it may hold {kinds}, and nothing in it tells which.", _naming_advice(possible))
    return possible[0]


def _proof(spec: Spec) -> KindProof:
    assert spec.proof is not None
    return spec.proof


def _named(signs: TableSigns, specs: Sequence[Spec]) -> tuple[str, list[Spec]]:
    """The specs that the first telling name is of, and what to call that name. A title may stand for a name."""
    labels = [("its name", name) for name in signs.names] + [("its title", title) for title in signs.titles]
    for kind, label in labels:
        if named := [spec for spec in specs if first_match([label], _proof(spec).names)]:
            return f"{kind}, {quoted(label)},", named
    return "", []


def _refuse_lookalikes(signs: TableSigns, twins: Sequence[Spec], *, has_own_name: bool) -> None:
    for lookalike in (lookalike for spec in twins for lookalike in _proof(spec).lookalikes):
        if sign := _sign_of(lookalike, signs, has_own_name=has_own_name):
            cause = f"it seems to hold {lookalike.what}, as {sign}. No spec covers those."
            raise _refusal(signs, cause, lookalike.advice)


def _sign_of(lookalike: Lookalike, signs: TableSigns, *, has_own_name: bool) -> str | None:
    if name := first_match(signs.names, lookalike.names):
        return f"its name is {quoted(name)}"
    if title := first_match(signs.titles, lookalike.titles):
        return f"its title is {quoted(title)}"
    if (at := signs.position(lookalike.has)) is not None:
        return f"it has the column {quoted(signs.sheet.header.cells[at])}"
    if lookalike.lacks and not has_own_name and signs.position(lookalike.lacks) is None:
        return f"it has no column {' or '.join(map(quoted, lookalike.lacks))}"
    for header, wildcards in lookalike.holds.items():
        if text := first_match(signs.texts([header]), wildcards):
            return f"its {header} has {quoted(text)}"
    return None


def _objection(signs: TableSigns, spec: Spec, twins: Sequence[Spec]) -> str | None:
    """What in the file's contents contradicts the spec, if anything does."""
    proof = _proof(spec)
    (section,) = spec.sections.values()
    if not first_match(signs.titles, proof.titles):
        twins_titles = [wildcard for twin in twins for wildcard in _proof(twin).titles]
        if title := first_match(signs.titles, twins_titles):
            return f"its title is {quoted(title)}"
    for name in proof.market_columns:
        market = section.columns[name]
        allowed = set(map(text_key, market.choices))
        for text in signs.texts(_spellings(market)):
            if text_key(text) not in allowed:
                return f"its {market.header} has {quoted(text)}"
    time = section.columns.get(section.time or "")
    if time is not None and time.type == "timestamp":
        minutes = time.minutes if time.timed else proof.minutes
        cadence = signs.cadence(_spellings(time)) if minutes else None
        if minutes and cadence and not cadence.allows(minutes):
            return f"its times are on steps of {cadence.minutes} minutes, not {minutes}"
    return None


def _spellings(column: Column) -> tuple[str, ...]:
    return column.header, *column.aliases


def _in_words(spec: Spec) -> str:
    return f"{spec.iso}'s {spec.title[0].lower()}{spec.title[1:]}"


def _naming_advice(specs: Sequence[Spec]) -> str:
    examples = [_proof(spec).example for spec in specs if _proof(spec).example]
    such_as = f", such as {' or '.join(examples)}" if examples else ""
    return f"Give it the name that {specs[0].iso} gave it{such_as}."


def _refusal(signs: TableSigns, cause: str, advice: str) -> InputError:
    return InputError(signs.sheet.document.path, f"{cause} It was not used. {advice}")
