"""Whole-process timings and peak memory, as ratios within one run. See docs/performance.md."""
