"""The parts of `consequence.follows`: elimination, real algebra, counterexamples, undefined functions."""
