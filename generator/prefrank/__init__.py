"""University rankings from the revealed preferences of the applicants.

The names exported here are the whole public API. Every submodule is private.
"""

from prefrank.api import evaluate, matrix, rank
from prefrank.errors import PrefrankError, PrefrankWarning

__all__ = ["PrefrankError", "PrefrankWarning", "evaluate", "matrix", "rank"]
