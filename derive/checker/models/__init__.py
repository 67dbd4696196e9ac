"""Tests claims about data, matrices, random variables and unknown functions in small random models."""
