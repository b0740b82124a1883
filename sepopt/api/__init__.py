"""The public calls: read the terms, run, verify, report."""
