"""Lists to matrices to scores to ranks, after Csató and Tóth (arXiv:1810.04087). No I/O."""
