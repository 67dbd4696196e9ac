"""The only place that makes a verdict: ball arithmetic, proofs, bounds, dimensions."""
