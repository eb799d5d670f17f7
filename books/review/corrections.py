"""Whether the ISO has put an error right. That takes a later document: a file that is gone shows nothing."""

from collections.abc import Collection, Mapping

from ...validators.findings.finding import Finding, evidence_of
from ...validators.findings.identity import bare_name
from ...validators.findings.result import FileSummary
from ..invoices.model import InvoiceId
from ..ledger.model import Ledger
from ..ledger.requests import is_checked_again
from .model import Concern, Fate, Remembered


class Corrections:
    """What the `ledger`'s files show. `files` are those by path, and `on_disk` the paths of all the inputs."""

    def __init__(self, ledger: Ledger, files: Mapping[str, FileSummary], on_disk: Collection[str]) -> None:
        self._ledger, self._files, self._on_disk = ledger, files, on_disk
        sound = [file for file in ledger.files if file.status == "checked"]
        self._latest = {(file.customer, file.date, file.report): file for file in sound}
        self._sound_names = {bare_name(file.path) for file in ledger.files if file.status in ("checked", "invoice")}
        self._invoice_at = {(tie.invoice.path, tie.line.line): tie.invoice for tie in ledger.ties}

    def remembered(self, finding: Finding, finding_id: str, status: str, about: str) -> Remembered:
        file, invoice = self._files.get(finding.file), self._invoice_at.get((finding.file, finding.line or 0))
        evidence = evidence_of(finding) if finding.code == "mismatch" else None
        addresses = evidence.working.rule.reads if evidence and evidence.working else ()
        return Remembered(
            id=finding_id,
            code=finding.code,
            status=status,
            amount=finding.impact,
            customer=finding.customer,
            report=finding.report,
            day=file.date if file and file.date else finding.date,
            version=file.version if file else None,
            column=finding.column or "",
            reads=tuple(sorted({address.report for address in addresses if address.report})),
            invoice=_name_of(invoice) if invoice else "",
            line_item=finding.line_item or "",
            file=finding.file,
            about=about,
        )

    def is_corrected(self, finding: Finding, concern: Concern) -> bool:
        """For a finding that no latest version has. It stands while a line item's last run still rests on it."""
        if finding.repaid and finding.severity == "note":
            return True
        if concern == "damage" and self._is_replaced(finding.file):
            return True
        file = self._files.get(finding.file)
        if file is None or file.status != "superseded" or (finding.counted and finding.impact):
            return False
        return self._has_clean_reissue(self.remembered(finding, "", "", ""))

    def _is_replaced(self, path: str) -> bool:
        """Whether a file that could not be read whole has been downloaded again."""
        file = self._files.get(path)
        if file is None or file.status not in ("cut_off", "unreadable"):
            return False
        latest = self._latest.get((file.customer, file.date, file.report)) if file.report else None
        if latest is not None and latest.version and file.version:
            return latest.version >= file.version
        return bare_name(path) in self._sound_names

    def fate_of(self, error: Remembered) -> Fate:
        """Of an error that is no longer found."""
        if error.status == "corrected" or self._has_clean_reissue(error) or self._is_invoice_reissued(error):
            return "corrected"
        is_there = error.file in self._on_disk or error.file.partition("!")[0] in self._on_disk
        was_moved = bare_name(error.file) in self._sound_names
        return "not_found" if is_there or was_moved else "file_gone"

    def _has_clean_reissue(self, error: Remembered) -> bool:
        latest = self._latest.get((error.customer, error.day, error.report))
        if latest is None or not is_checked_again(latest, error.version, error.column, error.reads):
            return False
        return error.code != "own_differs" or self._was_resettled_to_own_data(error)

    def _was_resettled_to_own_data(self, error: Remembered) -> bool:
        """The difference would also vanish if the own data were taken away, or were put in doubt."""
        compared = (result for result in self._ledger.grounds if result.command == "shadow")
        if not any(result.checked_something and not getattr(result, "in_doubt", True) for result in compared):
            return False
        entries = (
            entry for entry in self._ledger.entries if (entry.customer, entry.date) == (error.customer, error.day)
        )
        return any(
            entry.change and entry.version and error.version and entry.version > error.version for entry in entries
        )

    def _is_invoice_reissued(self, error: Remembered) -> bool:
        """Whether another file of the same invoice ties on that line item."""
        if not error.invoice:
            return False
        ties = [
            tie
            for tie in self._ledger.ties
            if (_name_of(tie.invoice), tie.invoice.customer) == (error.invoice, error.customer)
            and tie.line_item == error.line_item
        ]
        return bool(ties) and all(tie.outcome == "tied" and tie.invoice.path != error.file for tie in ties)


def _name_of(invoice: InvoiceId) -> str:
    """A reissue has the same."""
    return invoice.number or str(invoice.date or "")
