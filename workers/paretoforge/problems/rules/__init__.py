"""What is known of a problem's formula constraints, in the form that repair needs.

A *quantity* is a column of a design's values or, if its number lies beyond the columns, a nonlinear part of
a formula. Any formula is a weighted sum of quantities, and a linear one has only columns among them.
"""
