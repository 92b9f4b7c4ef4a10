"""Speed, scale and solution quality. Run `python -m benchmarks --help`."""
