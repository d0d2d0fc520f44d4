"""Words the share of a head-to-head. templates/assets/compare.js does the same in the browser."""

import math

from prefrank.publishing.language import Words


def cautious_share(wins: float, losses: float, step: int) -> float:
    """A count that was rounded to 0 may hide up to half a step, so it gives a bound in place of all or none."""
    if step == 1 or (wins and losses):
        return wins / (wins + losses)
    bound = min(99, math.floor(100 * (wins + losses - step // 2) / (wins + losses) + 1e-9)) / 100
    return bound if wins else 1 - bound


def share_text(words: Words, wins: float, losses: float, step: int) -> str:
    share = cautious_share(wins, losses, step)
    if step == 1:
        return words.percent(share)
    hedge = "about" if wins and losses else "at_least" if wins else "at_most"
    return words(f"common.{hedge}", share=words.percent(min(max(share, 0.01), 0.99)))
