"""Amounts from MS1 scans: the peak area of each match, and of its light and heavy forms.

`scans` reads a file, `isotopologues` says what to look for, `traces` follows that through the scans, and `peaks` cuts
the traces into peaks. `measuring` does this for a search, and `totals` adds matches up for the pair tables.

The thresholds beside the code are rules of thumb. None was fitted to data.
"""
