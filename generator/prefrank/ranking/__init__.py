"""The method of Csató and Tóth (arXiv:1810.04087), with no I/O.

| in the paper                               | here                        |
|--------------------------------------------|-----------------------------|
| Section 3.1: (N, A), R, M and L            | problem.py                  |
| Definitions 3.1 to 3.3                     | methods.py                  |
| Section 4: from lists to A                 | preferences.py, counting.py |
| Section 4: the six weightings              | weightings.py               |
| Section 5: contradictions and Kendall      | agreement.py                |

The intervals are not in the paper, and stand apart in uncertainty/.
"""
