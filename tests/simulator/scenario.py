"""From a seed to a whole history."""

import os
from random import Random

from .billing import bill
from .faults import FAULTS
from .model import SUMMARY
from .schedule import draw_history


def more_seeds():
    """Those that TIEOUT_SEEDS asks for, beyond the tests' own."""
    first, _, last = os.environ.get("TIEOUT_SEEDS", "0").rpartition("-")
    return range(10_000 + int(first or 0), 10_000 + int(last))


def simulate(seed, fault=None, *, missing=False, needs=()):
    """A history that is honest but for the named one of FAULTS. With `missing`, some reports were not downloaded."""
    rng = Random(f"{seed} {fault}")
    planter = FAULTS.get(fault)
    history = draw_history(rng, (*needs, *planter.needs) if planter else needs)
    victim = rng.choice(history.customers)
    if planter and not planter.after_billing:
        history.fault = planter.plant(rng, history, victim)
    bill(history)
    if planter and planter.after_billing:
        history.fault = planter.plant(rng, history, victim)
    if missing:
        _lose_downloads(rng, history)
    return history


def _lose_downloads(rng, history):
    """Most runs lose one report, and never the one that the run before lost.

    Two losses are left out, because no files could then give the right answer: every report of a run that was billed,
    and the summary that shows that a misprint in its detail was not carried.
    """
    for runs in history.series():
        lost = None
        for run in runs:
            kept = {lost}
            if run.slip and not run.slip.carried:
                kept.add(SUMMARY[run.item])
            choices = [report for report in run.stamps if report not in kept]
            if len(run.stamps) > 1 and choices and rng.random() < 0.6:
                run.missing = rng.choice(choices)
            lost = run.missing
