"""How much of a ranking may be chance: the noise of the scores, the intervals, and the test for movers."""
