"""What the historical texts print, right or wrong. Only the audit may read it."""
