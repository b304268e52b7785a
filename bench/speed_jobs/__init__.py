"""The jobs of bench/speed. docs/benchmarks.md gives the method."""
