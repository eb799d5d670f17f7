"""What a fetch did."""

from dataclasses import dataclass, field


@dataclass
class FetchResult:
    """What `fetch` did. Paths are from the workspace's folder.

    `fetched` has every file that was written. Of those, the server had `changed` some since an earlier fetch, and
    some were `restored` because the copy here was deleted or damaged. `skipped` counts the files that were here
    already. `passed_over` has a sentence for each link or other thing that is no file, and `failures` one for each
    server, folder or file that could not be fetched.
    """

    fetched: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    restored: list[str] = field(default_factory=list)
    skipped: int = 0
    passed_over: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def exit_code(self) -> int:
        """0, or 2 if anything failed."""
        return 2 if self.failures else 0
