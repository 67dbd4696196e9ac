"""Exact normal forms: rational functions over a tower of generators with algebraic relations.

Every rule here keeps an expression's value at each point where the expression is defined. So a
difference whose numerator reduces to zero is zero wherever both sides are defined.
"""
