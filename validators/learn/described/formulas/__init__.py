"""The formulas that a description states, in symbols or in words. What is not understood is never guessed."""
