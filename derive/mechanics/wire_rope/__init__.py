"""The forces in the wires of a rope, which narrow as they stretch."""
