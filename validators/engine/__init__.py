"""Evaluating rules a column at a time, judging the printed figures, and following a change to its dollars.

In the order of use: `context` says what a formula can see, `evaluator` gives its value, `judge` and `outcomes` set
that against the printed cells, `causes` tells causes from knock-ons, `trace` follows a change through the formulas,
and `money` says what the change is worth.
"""
