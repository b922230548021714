"""Speed, memory and accuracy. Run `python -m benchmarks`, or name some parts."""
