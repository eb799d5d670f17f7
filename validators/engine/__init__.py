"""Evaluating rules on whole columns, judging the printed figures, and following a change to its dollars."""
