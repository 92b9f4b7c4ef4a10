"""The studies' own formulations and seeded random cases, for tests and benchmarks.

Not part of the product.
"""
