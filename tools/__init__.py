"""What the book needs besides Sphinx: running chapters, the ledger, and plain notebooks."""
