"""The answer to every exercise, and its usual slips: one module for each lesson."""
