"""Speed and memory, measured side by side. See docs/reference/benchmarks.md."""
