"""Each module has `run(folder)`, which returns its figures as Markdown. `python -m benchmarks` runs them all."""
