"""Step 3, from tidy tables to a case: joins updates, places names, checks and doubts. See `validate`."""
