"""The `tieout` command. Each subcommand imports what it needs when it runs, so that --help is quick."""

from . import close, costs, demo, dispute, estimate, fetch, reports, routine, specs, tools
from .app import main

for command in (
    routine.init,
    fetch.fetch,
    routine.run,
    routine.review,
    dispute.dispute,
    costs.costs,
    close.close,
    reports.check,
    reports.diff,
    reports.shadow,
    reports.invoice,
    estimate.estimate,
    reports.ledger,
    tools.explain,
    tools.export,
    tools.fill,
    specs.specs,
    demo.demo,
):
    main.add_command(command)

__all__ = ["main"]
