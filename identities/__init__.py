"""Data: general identities with their conditions, and what the historical texts print."""
