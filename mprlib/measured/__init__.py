"""Sources that are not two-state chains: from a record, or from a transition matrix."""
