"""What a search can tell its user: which settings the data contradict, and why a pair was not reported."""
