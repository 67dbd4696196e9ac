"""How many words of prose may part a link from a premise."""

SENTENCE = 10
AT_HAND = 25
STEP = 120  # for one equation to be a step from another
NEAR = 200
SECTION = 999
HEADING = SECTION + 1  # what a heading or a new example counts for
