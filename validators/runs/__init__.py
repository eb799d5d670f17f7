"""From paths to settlement runs: finding the files, reading one customer's day at a time, and pairing its reports."""
