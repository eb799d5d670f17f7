"""What the result of `run` says: what is new, what is due, and what needs a decision."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib.metadata import version

from ...books.ledger.model import TrackedRequest
from ...books.review.deadlines import NEAR
from ...books.review.decisions import Decision
from ...books.review.model import Alike, Expiring, LinkInUse, Reviewed, Run, alike
from ...parsers.problems import plural
from ...validators.findings.dollars import ZERO, Dollars
from ...validators.findings.finding import dollars_of
from ...validators.runs.dates import name_days
from ..text import clipped, customer_label, dollars_text, favour, money, other_kinds
from .absent_reports import absent_lines
from .base import Fact, Tone
from .billed import billed_fact, download_text
from .bills import BillsView, levels_text
from .fields import FINDING_FIELDS, PlainRecord, pick
from .ledger import LedgerView
from .review_words import about, about_all, deadline_text, decision_text, departure_text, message_of, worth_of

_MOST_NAMED = 3


@dataclass(frozen=True)
class Point:
    """One line of a summary. `id` is that of the finding to decide on, if there is one."""

    text: str
    tone: str = ""
    id: str = ""


class RunView(LedgerView):
    title = "Run"
    result: Run

    @cached_property
    def groups(self) -> list[Alike]:
        return alike(member for member in self.result.reviewed if member.concern in ("decision", "damage"))

    @cached_property
    def open_groups(self) -> list[Alike]:
        return [group for group in self.groups if group.first.is_open]

    @cached_property
    def stamp(self) -> str:
        """What every output of a run carries, so that it can be traced to its inputs."""
        run = self.result
        return (
            f"Tieout {version('tieout')}, as of {run.today}. SHA-256 of the {len(run.digests):,} inputs: {run.checksum}"
        )

    # The headline

    def verdict(self) -> tuple[Tone, str]:
        run = self.result
        failing = sum(member.fails_the_run for member in run.reviewed)
        problems = [f"{plural(failing, 'error needs', 'errors need')} a decision"] if failing else []
        if damaged := {member.finding.file for member in run.damaged}:
            problems.append(f"{plural(len(damaged), 'file is', 'files are')} damaged or cannot be reached")
        lesser = [member for member in run.reviewed if member.is_open and member.concern == "decision"]
        small = sum(member.is_error and member.is_small for member in lesser)
        warnings = sum(not member.is_error for member in lesser)
        others = [f"{plural(small, 'error')} under {money(run.threshold)}"] if small else []
        others += [plural(warnings, "warning")] if warnings else []
        if gone := sum(gone.needs_a_look for gone in run.departed):
            others.append(f"{plural(gone, 'error')} whose file is gone")
        if problems:
            return "bad", "; ".join([*problems, *others])
        if not run.checked_something:
            return "warn", "Nothing was checked" if run.files else "There is nothing to check yet"
        others += ["no dollar was recomputed"] if self._is_all_on_trust() else []
        tone: Tone = "warn" if others else "good"
        least = "No large error" if small else "No error"
        return tone, "; ".join([f"{least} is open in what was checked", *others])

    def net_amount(self) -> None:
        return None

    def dollars_fact(self) -> Fact:
        """Only what is open. One customer's dollars are never set against another's."""
        open_by_customer = self._worth_by_customer("open")
        if len(open_by_customer) > 1:
            return Fact("Open", "by customer", "each is billed on its own")
        worth = next(iter(open_by_customer.values()), Dollars())
        others = [
            f"{text} {status}"
            for status in ("disputed", "watching", "accepted", "denied")
            if (text := self._sum(status))
        ]
        if worth.established:
            return Fact(
                "Open",
                money(abs(worth.established)),
                "; ".join([favour(worth.established), *other_kinds(worth), *others]),
            )
        if worth:
            return Fact("Open", "none established", "; ".join([*other_kinds(worth), *others]))
        if not self.result.checked_something or self._is_all_on_trust():
            return Fact("Open", "not checked", "; ".join(["no figure can be given", *others]))
        return Fact("Open", money(ZERO), "; ".join(["in what was checked", *others]))

    def _worth_by_customer(self, status: str) -> dict[str | None, Dollars]:
        totals: dict[str | None, Dollars] = {}
        for member in self.result.reviewed:
            if member.status == status and member.concern == "decision" and (worth := dollars_of(member.finding)):
                totals[member.finding.customer] = totals.get(member.finding.customer, Dollars()) + worth
        if len(totals.keys() - {None}) == 1:
            return {min(filter(None, totals)): sum(totals.values(), Dollars())}
        return totals

    def _sum(self, status: str) -> str:
        amounts = [worth.established for worth in self._worth_by_customer(status).values() if worth.established]
        return " and ".join(money(amount, signed=True) for amount in amounts)

    def customer_facts(self) -> list[Fact]:
        by_customer = self._worth_by_customer("open")
        if len(by_customer) < 2:
            return []
        return [Fact(customer_label(customer), dollars_text(worth), "") for customer, worth in by_customer.items()]

    # The summary's topics

    def urgent(self, most: int | None = None) -> list[Point]:
        """What cannot wait: up to `most` deadlines that are near, and reports that the server is about to delete."""
        run, points = self.result, []
        deadlines = [(deadline, group) for group in self.groups if (deadline := group.deadline(run.today))]
        for deadline, group in sorted(deadlines, key=lambda entry: entry[0].day):
            if run.today <= deadline.day <= run.today + NEAR and not group.first.is_small:
                unfiled = ", with a request that is not filed" if group.first.status == "disputed" else ""
                worth = f"{worth_of(group)} " if worth_of(group) else ""
                text = f"Deadline {deadline_text(deadline, run.today)}: {worth}{about_all(group)}{unfiled}"
                points.append(Point(text, "bad", group.first.id))
        if most is not None and len(points) > most + 1:
            points[most:] = [Point(f"And {len(points) - most:,} more deadlines within {NEAR.days} days.", "bad")]
        return [*points, *map(self._expiry, run.expiring)]

    def _expiry(self, expiring: Expiring) -> Point:
        reports = f"{_some(expiring.reports)}, for the days from {expiring.first}"
        if len(self.result.by_customer) > 1:
            reports += f", of customer {expiring.customer}"
        if expiring.until < self.result.today:
            return Point(f"Expiring unfetched: {reports}. The server began to delete them on {expiring.until}.", "warn")
        return Point(f"About to expire unfetched: {reports}. The server deletes the first on {expiring.until}.", "warn")

    def news(self) -> Iterator[Point]:
        run, new_files = self.result, self.result.new_files
        arrived = [file for file in run.files if _on_disk(file.path, run) in new_files]
        fresh = [member for member in run.reviewed if member.is_new and member.is_open]
        errors = sum(member.is_error for member in fresh)
        counts = {
            "file": len(arrived),
            "invoice": sum(_on_disk(bill.invoice.path, run) in new_files for bill in run.bills),
            "error": errors,
            "warning": len(fresh) - errors,
        }
        text = ", ".join(plural(count, noun) for noun, count in counts.items() if count)
        yield Point(f"{text}." if text else "Nothing since the run before.")
        if gone := len(set(run.before.files.values()) - {*run.digests.values()} - self._replaced_digests()):
            yield Point(f"{plural(gone, 'file')} of the run before {'is' if gone == 1 else 'are'} not here.", "warn")
        yield from self._resettlements(new_files)
        if run.corrected_now:
            worth = sum((run.before.errors[name].amount or ZERO for name in run.corrected_now), ZERO)
            were_worth = f", worth {money(worth, signed=True)}" if worth and len(run.by_customer) == 1 else ""
            yield Point(f"The ISO has corrected {plural(len(run.corrected_now), 'error')}{were_worth}.", "good")
        if vanished := sum(gone.is_new and gone.fate == "not_found" for gone in run.departed):
            yield Point(f"Today's files and settings no longer show {plural(vanished, 'error')} of the run before.")

    def _replaced_digests(self) -> set[str]:
        return {digest for path, digest in self.result.before.files.items() if path in self.result.digests}

    def _resettlements(self, new_files: set[str]) -> Iterator[Point]:
        run = self.result
        steps = [
            step for step in (run.versions.steps if run.versions else ()) if _on_disk(step.new.path, run) in new_files
        ]
        for customer in sorted({step.new.customer or "" for step in steps}):
            its_steps = [step for step in steps if step.new.customer == customer]
            days = clipped(name_days(sorted({step.new.date for step in its_steps if step.new.date})), 60)
            whose = f" for customer {customer}" if len(run.by_customer) > 1 else ""
            yield Point(f"Reissued{whose}: {days}. out/versions.html says what changed, why, and by how much.")

    def due(self) -> Iterator[Point]:
        """The bills that are still to be paid or have just come, the estimate, and the requests not yet credited."""
        run, new_files = self.result, self.result.new_files
        current = [
            bill
            for bill in run.bills
            if (bill.due >= run.today if bill.due else _on_disk(bill.invoice.path, run) in new_files)
        ]
        for words in BillsView(current).words():
            errors = dollars_text(words.bill.in_error) if words.bill.errors else words.errors[0]
            yield Point(
                f"{words.name}: {words.payment}. In error: {errors}. {words.levels.capitalize()}.",
                "warn" if words.bill.errors else "",
            )
        yield from map(Point, self._estimate_lines())
        for request in run.requests:
            histories = (run.decisions.by_id.get(name) for name in run.requested.get(request.file, ()))
            decisions = [history[-1] for history in histories if history]
            is_closed = bool(decisions) and all(decision.status in ("accepted", "denied") for decision in decisions)
            if request.status != "credited" and not is_closed:
                yield Point(_request_text(request, decisions))

    def decisions(self) -> Iterator[Point]:
        run = self.result
        for group in self.open_groups:
            yield self.point_of(group)
        yield from (Point(departure_text(gone), "warn", gone.error.id) for gone in run.departed if gone.needs_a_look)
        yield from (Point(f"{fault} The row was kept, and decides nothing.", "warn") for fault in run.decisions.faults)
        yield from self.link_points()
        if run.decisions.waiting:
            yield Point(f"{plural(run.decisions.waiting, 'decision')} will be added to review.csv once it is closed.")

    def link_points(self) -> Iterator[Point]:
        for use in self.result.links:
            link = use.link
            if link.confirmed and not use.has_report:
                yield Point(f'The link for "{link.line}" names {link.report}, of which there is no file.', "warn")
            elif not link.confirmed and use.has_report:
                counts = f"{plural(use.tied, 'line')} equal" + (f", {use.differing:,} not" if use.differing else "")
                yield Point(f'Link to confirm: "{link.line}" is {link.text} ({counts}). Use: tieout specs confirm')

    def point_of(self, group: Alike) -> Point:
        first = group.first
        marks = ["reopened"] if first.is_reopened else ["new"] if group.new == len(group.members) else []
        if 0 < group.new < len(group.members):
            marks.append(f"{group.new:,} new")
        marks += [] if first.is_error else ["warning"]
        marks += ["under the threshold"] if first.is_error and first.is_small else []
        if deadline := deadline_text(group.deadline(self.result.today), self.result.today):
            marks.append(f"deadline {deadline}")
        text = " ".join(filter(None, (worth_of(group), about_all(group))))
        tone = "bad" if first.is_error and not first.is_small else "warn"
        return Point(f"{text} ({'; '.join(marks)})" if marks else text, tone, first.id)

    def coverage(self) -> Iterator[Point]:
        """Every "not checked", folded into a few lines."""
        run = self.result
        if run.bills:
            yield Point(f"Bills: {levels_text(self.bills.levels)}.")
        if inferred := [use.link.line for use in run.links if use.has_report and not use.link.confirmed]:
            yield Point(f"Linked to reports, but not confirmed: {_some(inferred)}. 'tieout review' lists them.")
        if run.dollar_coverage.total.billed:
            text = f"Reports: {billed_fact(run.dollar_coverage.total).value} of their dollars recomputed."
            download = download_text(run.dollar_coverage)
            yield Point(f"{text} Download next: {download}." if download else text)
        folded = [member for member in run.reviewed if member.concern == "coverage"]
        if unknown := sorted({member.finding.report or "" for member in folded if member.finding.code == "no_spec"}):
            yield Point(f"No spec: {_some(unknown)}.")
        if run.self_taught:
            yield Point(f"Held only against their own patterns, in specs/learned: {_some(run.self_taught)}.")
        for line in absent_lines(run.calendar):
            if line.startswith("Missing"):
                yield Point(line.replace("--html", "out/ledger.html"))
        if others := sum(member.finding.code != "no_spec" for member in folded):
            yield Point(f"Not checked in {plural(others, 'other place')}, which out/ledger.html lists.")
        if run.strays:
            yield Point(f"Not used: {_some([stray.file for stray in run.strays])}.")

    def topics(self) -> list[tuple[str, list[Point]]]:
        topics = {"New": self.news(), "Due": self.due(), "To decide": self.decisions(), "Checked": self.coverage()}
        return [(title, listed) for title, points in topics.items() if (listed := list(points))]

    # JSON, the workbook and the page

    def extra_totals(self) -> PlainRecord:
        run = self.result
        own = {"as_of": run.today, "threshold": run.threshold, "version": version("tieout"), "checksum": run.checksum}
        return super().extra_totals() | own

    def summary_rows(self) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = [("Made by", self.stamp)]
        rows += [("Urgent", point.text) for point in self.urgent()]
        return [*rows, *super().summary_rows()]

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        run = self.result
        return {
            "reviews": (review_record(member) for group in self.groups for member in group.members),
            **super().tables(),
            "departed": (pick(gone.error, _DEPARTED_FIELDS) | {"fate": gone.fate} for gone in run.departed),
            "strays": ({"file": stray.file, "message": stray.message} for stray in run.strays),
            "links": map(_link_record, run.links),
            "expiring": map(asdict, run.expiring),
            "unread_decisions": (
                {"file": fault.path, "line": fault.line, "message": fault.cause} for fault in run.decisions.faults
            ),
        }

    def columns_when_empty(self) -> dict[str, tuple[str, ...]]:
        return super().columns_when_empty() | {"findings": (*FINDING_FIELDS, "review", "new")}

    def finding_records(self) -> Iterator[PlainRecord]:
        run = self.result
        for record in super().finding_records():
            yield record | {"review": run.statuses.get(record["id"], "open"), "new": record["id"] not in run.before.ids}

    def summary_values(self) -> dict[str, object]:
        """The variables of index.html and summary.html."""
        words = (about_all, deadline_text, decision_text, departure_text, message_of, worth_of)
        return {"view": self, "run": self.result, "stamp": self.stamp} | {word.__name__: word for word in words}


_DEPARTED_FIELDS = ("id", "code", "customer", "report", "day", "amount", "file", "about")


def review_record(member: Reviewed) -> PlainRecord:
    finding, decision, deadline = member.finding, member.decision, member.deadline
    return {
        "id": member.id,
        "review": member.status,
        "new": member.is_new,
        "reopened": member.is_reopened,
        "under_threshold": member.is_small,
        "about": about(finding),
        **pick(finding, ("severity", "code", "customer", "report", "date", "impact", "impact_kind", "file", "line")),
        "deadline": deadline.day if deadline else None,
        "deadline_doubt": deadline.grounds if deadline else None,
        **{name: getattr(decision, name, None) for name in ("note", "by", "when", "case", "filed")},
        "message": message_of(finding),
    }


def _link_record(use: LinkInUse) -> PlainRecord:
    record = pick(use.link, ("line", "report", "section", "columns", "monthly", "confirmed"))
    record["text"] = use.link.text
    return record | pick(use, ("tied", "differing"))


def _request_text(request: TrackedRequest, decisions: Sequence[Decision]) -> str:
    packet = re.sub(r"[/\\]claim\.json$", "", request.file)
    facts = [f"case {case}" for case in sorted({decision.case for decision in decisions if decision.case})]
    facts += [f"filed {day}" for day in sorted({decision.filed for decision in decisions if decision.filed})]
    state = ", ".join(facts) or "not marked as filed"
    return f"{packet}: {money(request.credited)} of {money(request.amount)} credited; {state}."


def _on_disk(path: str, run: Run) -> str:
    """The file that holds a member of an archive, or a sheet."""
    return path if path in run.digests else path.partition("!")[0]


def _some(names: Sequence[str]) -> str:
    listed = ", ".join(clipped(name, 60) for name in names[:_MOST_NAMED])
    return f"{listed} and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else listed
