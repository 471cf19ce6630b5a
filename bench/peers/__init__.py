"""Other tools' filters, beside ccbf's: `make bench-peers`."""
