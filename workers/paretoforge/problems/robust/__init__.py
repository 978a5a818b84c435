"""Robust search: a problem with one more constraint, on the chance that a design is feasible when it is made.

Counting failures among made copies would take thousands of evaluations for each design. So a few `probes`
give each of its `limits` a linear model, whose `tails` are known. Only a design whose limits do not follow
their models is judged by `sampling`. `reliability` joins these steps.

Every design is probed and sampled at the same deviations, so its estimate depends on nothing but itself.
"""
