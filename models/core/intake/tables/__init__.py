"""Step 2, from a grid to a tidy table in its schema's columns and units.

`layout` cuts a table out of its sheet when the file arrives. `tidy` does the rest, anew after each answer.
"""
