"""A column's whole text: the sentences that state its formula, and those that qualify it."""

import re
from dataclasses import dataclass, replace

from tieout.validators.learn.described.formulas.grammar import MOST_WORDS, Grammar
from tieout.validators.learn.described.formulas.model import UnclearError
from tieout.validators.learn.described.formulas.operands import DraftField, OperandScope
from tieout.validators.learn.described.formulas.terms import Term, floored
from tieout.validators.learn.described.formulas.words import Words, as_written, tokens, words

_MOST_SENTENCES = 40
_ARITHMETIC = (
    r"sum|total of|product|difference|ratio of|plus|minus|less|times|multiplied|divided|subtracted|prorata|exceed"
    r"|(?:greater|lesser|larger|smaller|higher|lower|maximum|minimum|negative|percent|%) of|absolute value|otherwise"
    r"|share of .+ based on|if .+ then|equal|same as|calculated as|excluding|allocated to|pool total"
    r"|[+*=x|]|(?:max|min|abs) \("
)
_QUALIFIERS = (
    r"if|when|where|while|unless|except|exception|only|otherwise|not|no|non|zero|negative|positive|cap|capped|limit"
    r"|limited|adjusted for|excluding|exclude|including|include|prior|before|after|effective|beginning|starting|until"
    r"|through|since|rounded|however|but|subject|portion|part|half|twice|average|each|all|apply|applicable"
    r"|based|using|use|used"
    r"|subhourly|minute|\S*\d\S*"
)
_AFTER_A_DEFINITION = r":|(?:calculated|computed|determined) (?:as|by)(?: follow)?(?: :)?"
_AFTER_ITS_NAME = r"=|equal(?: to)?|same as|defined as"
# A line break may fall inside a formula, and a formula may have no full stop before a remark on blanks.
_SENTENCE_END = r"\.(?:\s+|$)|\n(?=\W*(?:No value|N(?:ULL|ull)|This (?:value|field|column))\b)"
_SUBJECT = r"(?:this|the|it)(?: dollar)?(?: value| field| column| amount| result)?"
_HARMLESS = (
    rf"{_SUBJECT} is (?:typically|usually|normally) (?:negative|positive)"
    rf"|(?:{_SUBJECT} is )?(?:expressed|reported|measured|shown) in (?:mwh?|dollar|\$)"
    rf"|{_SUBJECT} (?:will|shall) (?:be reported as|be|contain a) (?:null|blank)(?: value)? "
    r"(?:if|when|for|prior|before) [^,;]+"
    r"|(?:no value is reported|null) (?:on|if|when|for) [^,;]+"
)
_FOR_SOME_ROWS = rf"{_SUBJECT} (?:only apply|apply(?: only)?|is(?: only)? applicable(?: only)?) (?:to|for) .+"
_SAYS_MORE = r";|=|otherwise|but|which|where|whose|zero|plus|minus|less|times|multiplied|divided"
_FLOORED = (
    r"(?:a |any )?negative (?:value|result|amount|credit) (?:is|are|will be) set to (?:zero|0)"
    rf"|if (?:{_SUBJECT} is )?(?:negative|less than zero) ,? ?(?:then )?(?:{_SUBJECT} is )?(?:set to )?(?:zero|0)"
)
_COMPARISONS = {
    "(?:is )?greater than or equal to|>=": ">=",
    "(?:is )?less than or equal to|<=": "<=",
    "(?:is )?greater than|exceed|>": ">",
    "(?:is )?less than|<": "<",
    "is equal to|equal|is|=": "==",
}


@dataclass(frozen=True)
class Case:
    """A formula, and the conditions that a row must meet. `reads` are the figures in those conditions."""

    term: Term
    conditions: tuple[str, ...] = ()
    reads: tuple[Term, ...] = ()


def seems_a_formula(text: str) -> bool:
    phrase = " ".join(words(text))
    return _has(_ARITHMETIC, phrase) or bool(re.search(r"[A-Za-z)] [-\u2013\u2212/] [A-Z(]|\)/|/\(", text))


def _has(pattern: str, phrase: str) -> bool:
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", phrase))


class ColumnText:
    """The text of the column that `operands` is for."""

    def __init__(self, operands: OperandScope) -> None:
        self._operands, self._grammar = operands, Grammar(operands)
        self._target = operands.target
        text = re.sub(r"[\u2022\uf000-\uf8ff]", ",", self._target.described.text)
        parts = re.split(_SENTENCE_END, text)
        self._sentences = [" ".join(words(part)).lstrip(", ") for part in parts if part.strip(", \n")]
        if text.rstrip().endswith(","):
            raise UnclearError("its text is cut off")
        if len(self._sentences) > _MOST_SENTENCES or any(part.count(" ") > MOST_WORDS for part in self._sentences):
            raise UnclearError("its text is too long to be read as a formula")

    def cases(self) -> list[Case]:
        """The formulas that the text states. Raises `UnclearError` unless every sentence is accounted for."""
        if tabled := self._tabled():
            return tabled
        cases: list[Case] = []
        is_for_some_rows = False
        for sentence in self._sentences:
            if re.fullmatch(_HARMLESS, sentence):
                continue
            if re.fullmatch(_FOR_SOME_ROWS, sentence) and not _has(_SAYS_MORE, sentence):
                is_for_some_rows = True
            elif len(cases) == 1 and re.fullmatch(_FLOORED, sentence):
                cases = [replace(cases[0], term=floored(cases[0].term))]
            elif stated := self._clauses(sentence, cases):
                cases += stated
            elif cases:
                raise UnclearError("a later sentence may qualify the formula")
            elif not self._is_plain(sentence):
                raise UnclearError(self._why_not())
        if not cases:
            raise UnclearError(self._why_not())
        conditions = [case.conditions for case in cases]
        if len(cases) > 1 and (not all(conditions) or len(set(conditions)) < len(cases)):
            raise UnclearError("it states several formulas, and not which rows each is for")
        if len(cases) > 2 and any(case.reads for case in cases):
            raise UnclearError("its conditions may overlap")
        if is_for_some_rows:
            # The other rows hold a blank or a zero.
            filled = f"printed({self._target.name}) != 0"
            return [replace(case, conditions=(*case.conditions, filled)) for case in cases]
        return cases

    def _tabled(self) -> list[Case]:
        """The cases of a table that gives a formula for each value of a text column."""
        lines = self._target.described.text.splitlines()
        start = next((at for at, line in enumerate(lines) if " | " in line), len(lines))
        rows = [line.split(" | ") for line in lines[start:]]
        if len(rows) < 2 or any(len(row) != 2 for row in rows):
            return []
        field = self._operands.field(words(rows[0][0]))
        if not field or not _is_text(field) or not self._is_plain(" ".join(words(" ".join(lines[:start])))):
            return []
        cases = []
        for value, meaning in rows[1:]:
            phrase = words(meaning.removesuffix("."))
            if re.fullmatch(_HARMLESS, " ".join(phrase)):
                continue
            term = self._grammar.formula(phrase)
            if not term or not re.fullmatch(r"[\w -]+", value):
                raise UnclearError(f"its formula for {value} is not in the report's columns")
            cases.append(Case(term, (f"{field.name} == '{value}'",)))
        return cases if len({case.conditions for case in cases}) == len(cases) else []

    def _is_its_name(self, phrase: str) -> bool:
        spelled = self._operands.table.spelled(tuple(phrase.split()))
        return {*self._target.words, "this", "it", "is", "value", "field", "column", "amount"}.issuperset(spelled)

    def _is_plain(self, phrase: str) -> bool:
        """Whether it only says what the column is, and so leaves a formula after it as it stands."""
        rest = " ".join(word for word in phrase.split() if word not in self._target.words)
        return not _has(f"{_ARITHMETIC}|{_QUALIFIERS}|-|/", rest) and not re.match(r"(?:for|in|on|during) ", phrase)

    def _clauses(self, sentence: str, earlier: list[Case]) -> list[Case]:
        cases: list[Case] = []
        for clause in re.split(r"(?: [,;])? (?=(?:otherwise|else) )| ; ", sentence):
            case = self._otherwise(clause, earlier + cases) or self._conditional(clause) or self._stated(clause)
            if not case:
                return []
            cases.append(case)
        return cases

    def _otherwise(self, clause: str, earlier: list[Case]) -> Case | None:
        match = re.fullmatch(r"(?:otherwise|else) (.+)", clause)
        if not match or not earlier or any(len(case.conditions) != 1 for case in earlier):
            return None
        term = self._grammar.formula(tuple(match[1].split()))
        conditions = tuple(f"not ({case.conditions[0]})" for case in earlier)
        # A text value is as the description spells it, which a file may not: its rows would all fall here.
        return Case(term, conditions, earlier[0].reads) if term and all(case.reads for case in earlier) else None

    def _conditional(self, clause: str) -> Case | None:
        ways = [(clause[: cut.start()], clause[cut.end() :]) for cut in re.finditer(r" (?:, then|then|,|:) ", clause)]
        ways += [(clause[cut.end() :], clause[: cut.start()]) for cut in re.finditer(r" (?=(?:if|when) )", clause)]
        for condition_phrase, formula_phrase in ways:
            match = re.fullmatch(r"(?:for|if|when|where) (.+)", condition_phrase)
            if match and (condition := self._condition(match[1])):
                stated = self._stated(formula_phrase)
                term = stated.term if stated else self._grammar.formula(tuple(formula_phrase.split()))
                if term and not (stated and stated.conditions):
                    return Case(term, (condition[0],), condition[1])
        return None

    def _condition(self, phrase: str) -> tuple[str, tuple[Term, ...]] | None:
        for written, comparison in _COMPARISONS.items():
            match = re.fullmatch(rf"(.+?) (?:{written}) (.+)", phrase)
            if not match:
                continue
            left, right = tuple(match[1].split()), tuple(match[2].split())
            field = self._operands.field(left)
            if field and _is_text(field) and comparison == "==":
                value = self._value(right)
                return (f"{field.name} == '{value}'", ()) if value else None
            first, second = self._grammar.formula(left), self._grammar.formula(right)
            if first and second and first.figures():
                return f"{first} {comparison} {second}", (*first.figures(), *second.figures())
        return None

    def _value(self, phrase: Words) -> str | None:
        """A text cell's value, which descriptions write in capitals."""
        written = tokens(self._target.described.text)
        values = {token for token in written if token.isupper() and token.isalnum() and words(token) == phrase}
        return values.pop() if len(values) == 1 and phrase != ("null",) else None

    def _stated(self, clause: str) -> Case | None:
        if match := re.fullmatch(r"(.+) (?:less|minus) any adjustment", clause):
            return self._unadjusted(tuple(match[1].split()))
        term = self._grammar.formula(tuple(clause.split()))
        # A column's name by itself may only say what the figure is about.
        if term and term.figures() and (term.parts or term.operator == "sum"):
            return Case(term)
        for lead_in, may_lead in ((_AFTER_ITS_NAME, self._is_its_name), (_AFTER_A_DEFINITION, self._is_plain)):
            for cut in re.finditer(rf"(?<!\S)(?:{lead_in}) ", clause):
                if may_lead(clause[: cut.start()]):
                    term = self._grammar.formula(tuple(clause[cut.end() :].split()))
                    if term and term.figures() and (term.parts or cut[0] != ": "):
                        return Case(term)
        match = re.fullmatch(r"([^(]+) (\( .+ \))", clause)
        if match and self._is_its_name(match[1]):
            term = self._grammar.formula(tuple(match[2].split()))
            if term and term.parts and term.figures():
                return Case(term)
        return None

    def _unadjusted(self, phrase: Words) -> Case | None:
        """A figure less adjustments that are not printed is that figure, on the rows with no code for one."""
        fields, source = self._operands.table.fields, self._operands.field(phrase)
        term = self._operands.figure(phrase)
        if not source or not term:
            return None
        start = fields.index(source)
        codes = [field for field in fields[start : fields.index(self._target)] if _is_code(field)]
        if not any("adjustment" in field.words for field in codes):
            raise UnclearError("the report prints neither the adjustments nor a code for them")
        if start and _is_code(fields[start - 1]):
            codes.insert(0, fields[start - 1])
        if len(codes) == 1 and _only_floors(codes[0]):
            return Case(floored(term))
        return Case(term, tuple(f"blank({field.name})" for field in codes))

    def _why_not(self) -> str:
        text = " , ".join(sentence for sentence in self._sentences if not re.fullmatch(_HARMLESS, sentence))
        if _has("subhourly|(?:five|5) minute", text):
            return "it rests on figures for shorter intervals, which the section does not print"
        if _has("(?:for|at|across) all|pool total of", text) and not _has("multiplied|prorata", text):
            return "it adds up rows that the report does not print"
        if _has("if|when|unless|except|excluding|otherwise", text) or text.startswith("for "):
            return "it has a condition or an exception that cannot be told from the columns"
        for part in re.split(rf"(?<!\S)(?:{_ARITHMETIC}|(?:in )?mwh?|megawatt hour|and|between|[-,()/])(?!\S)", text):
            name = re.sub(r"^(?:(?:the|of|by|to|\S+'s) )+", "", part.strip() + " ").strip()
            if name not in ("", "in") and not name.isdigit() and not self._grammar.formula(tuple(name.split())):
                shown = as_written(name.split()[:8], self._target.described.text)
                return f'no one column of figures is "{shown}"'
        return "its wording is not one that Tieout reads"


def _is_text(field: DraftField) -> bool:
    return not field.is_number and field.keys.get("type", "text") == "text"


def _is_code(field: DraftField) -> bool:
    return "code" in field.words


def _only_floors(code: DraftField) -> bool:
    """Whether the one reason that the column lists is that a negative figure was set to zero."""
    reasons = re.split(r"\b\d+\b", code.described.text)[1:]
    return len(reasons) == 1 and bool(re.fullmatch(r"(?i)\W*negative \w+ (?:is )?set to zero\W*", reasons[0]))
