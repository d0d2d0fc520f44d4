"""Whether a new edition is so close to a kept one that subtracting them could give a few applicants' lists away.

The kept edition's rows are gone, so how many applicants differ cannot be counted. It can only be proved to be none,
or at least so many: by the edition's digests, and by how far its figures lie from the new rows' exact ones.
"""

import hashlib
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from prefrank.arrays import Floats, Ints, opens_run, runs, scrambled
from prefrank.ranking.evidence import Evidence, ListEvidence
from prefrank.ranking.lists import Lists
from prefrank.ranking.weightings import DEFAULT_WEIGHTING
from prefrank.reading.dataset import Year
from prefrank.results.disclosure import rounded
from prefrank.results.editions.differences import same_figures
from prefrank.results.editions.edition import Digest, Edition
from prefrank.results.editions.provenance import fingerprint, has_same_lists
from prefrank.results.evidence import evidence_for
from prefrank.results.public import DEFAULT, Figures, PublicYear, Table, TableId
from prefrank.results.subtraction import ADJUSTED, is_too_close

# On average a bucket mixes at least this many, so its two bits are far too few to tell of any one list.
_APPLICANTS_PER_BUCKET, _DIFFERENT_LISTS_PER_BUCKET = 10, 4
_MOST_BUCKETS = 512
_NOISE = 1e-6

Hashes = NDArray[np.uint64]


class Closeness(NamedTuple):
    edition: int
    fewest: int
    """No more applicants than this can be proved to differ."""
    enough: int
    place: str


class NewEdition:
    """The rows and the results of a year that is about to be frozen."""

    def __init__(self, rows: Year, results: PublicYear) -> None:
        self._rows, self._results, self.inputs = rows, results, fingerprint(rows)
        levels = {level: evidence_for(rows, level) for level in results.within}
        self._sources = {
            key: _Source(key, rows, evidence_for(rows, key.level, key.name) if key.name else levels[key.level])
            for key in _sources(results)
        }

    @cached_property
    def digests(self) -> dict[TableId, Digest]:
        return {key: source.digest(self._results.round_counts_to) for key, source in self._sources.items()}

    def too_close_to(self, old: Edition) -> Closeness | None:
        if not old.digests and has_same_lists(old, self._rows):
            return None
        fewest = {(before, now): self._fewest_differing(old, before, now) for before, now in self._pairs(old.results)}
        proved = {now: count for (before, now), count in fewest.items() if before == now}
        enough = max(old.results.min_applicants, self._results.min_applicants, 2)
        for (_, now), count in fewest.items():
            if count:
                count = max([count, *(proved.get(coarser, 0) for coarser in self._coarser(now, old.results))])
            if is_too_close(count, enough):
                return Closeness(old.number, count, enough, _place(now))
        return None

    def _pairs(self, old: PublicYear) -> Iterator[tuple[TableId, TableId]]:
        """A level or a segment that has gone is set against each that has come, since it may only have a new name."""
        earlier = _sources(old)
        for before in earlier:
            if before in self._sources:
                yield before, before
                continue
            for now in (key for key in self._sources if key.kind == before.kind and key not in earlier):
                if _table(old, before).figures.keys() & _table(self._results, now).figures.keys():
                    yield before, now

    def _coarser(self, key: TableId, old: PublicYear) -> Iterator[TableId]:
        """Yields the tables in which an applicant cannot differ without differing in this one too."""
        if key.kind == "lists":
            yield TableId("level", key.level)
        elif key.kind != "segment" and (outer := self._results.within[key.level]):
            before, now = old.entries.get(key.level, {}), self._results.entries[key.level]
            if all(entry.parent and before.get(code, entry).parent == entry.parent for code, entry in now.items()):
                yield TableId(key.kind, outer)

    def _fewest_differing(self, old: Edition, before: TableId, now: TableId) -> int:
        """Returns 0 only if nobody can differ. Rounded figures that agree do not show that."""
        source, digest, step = self._sources[now], old.digests.get(before), old.results.round_counts_to
        table, new_table = _table(old.results, before), _table(self._results, now)
        if digest and digest.checksum == self.digests[now].checksum:
            return 0
        if not digest and step == self._results.round_counts_to == 1 and source.agrees(table, new_table):
            same_lists = (old.results.applicants, table.members) == (self._results.applicants, new_table.members)
            if now.kind != "lists" or same_lists:
                return 0
        bounds = [1.0, *source.bounds_from_figures(table, step)]
        applicants = digest.applicants if digest else _published_applicants(old.results, before)
        if applicants is not None and source.lists:
            bounds.append(abs(applicants - len(source.hashes)) - step // 2)
            # A new code for one object changes every list with it, and hides none of them from a subtraction.
            is_recoded = table.figures.keys() - set(source.keys) and new_table.figures.keys() - set(table.members)
            if digest and digest.buckets and not is_recoded:
                bounds.append(source.changed_buckets(digest) / 2)  # A changed list leaves one and enters another.
        return math.ceil(max(bounds) - _NOISE)


class _Source:
    """The lists behind some of a year's tables. `_sources` has the kinds."""

    def __init__(self, key: TableId, rows: Year, evidence: Evidence) -> None:
        self._key, self._evidence = key, evidence
        self._prefix = "adjusted-" if key.kind == "adjusted" else ""
        self.keys = [entry.key for entry in rows.rosters[key.level].entries]
        self.lists = evidence.lists(self._prefix + DEFAULT_WEIGHTING) if isinstance(evidence, ListEvidence) else None
        self._parts = 1 if not self._prefix or rows.financing is None else max(2, int(rows.financing.max()) + 1)

    @cached_property
    def hashes(self) -> Hashes:
        """A hash of each applicant's list, or of each cell of a matrix. Stored editions depend on how it is made."""
        objects = np.array([_hash_of(key) for key in self.keys], dtype=np.uint64)
        if self.lists:
            return np.sort(_list_hashes(self.lists, objects, only_revealing=self._key.kind != "lists"))
        cells = self._evidence.problem(DEFAULT_WEIGHTING).preferences.tocoo()
        pairs = scrambled(scrambled(objects[cells.row]) + objects[cells.col])
        return np.sort((pairs + cells.data.astype("<f8").view("<u8"))[cells.data != 0])

    def digest(self, step: int) -> Digest:
        checksum = "sha256:" + hashlib.sha256(self.hashes.astype("<u8").tobytes()).hexdigest()
        if not self.lists:
            return Digest(checksum, None, "")
        applicants, different = int(rounded(np.array(len(self.hashes)), step)), len(runs(self.hashes)[0])
        count = min(_MOST_BUCKETS, applicants // _APPLICANTS_PER_BUCKET, different // _DIFFERENT_LISTS_PER_BUCKET)
        return Digest(checksum, applicants, self._buckets(checksum, count) if count else "")

    def changed_buckets(self, digest: Digest) -> int:
        now = self._buckets(digest.checksum, len(digest.buckets))
        return sum(first != second for first, second in zip(digest.buckets, now, strict=True))

    def _buckets(self, salt: str, count: int) -> str:
        """Deals the lists into buckets by their hashes, and returns two bits of a checksum of each.

        Equal lists are numbered, so that they spread. Each edition deals in its own way, by the salt, so two
        editions' buckets cannot be compared with each other.
        """
        starts, sizes = runs(self.hashes)
        copy = np.arange(len(self.hashes)) - np.repeat(starts, sizes)
        dealt = scrambled(self.hashes + scrambled(copy + 1) + np.uint64(_hash_of(salt)))
        sums = np.zeros(count, dtype=np.uint64)
        np.add.at(sums, (dealt % np.uint64(count)).astype(np.int64), scrambled(dealt))
        return "".join(map(str, (scrambled(sums) >> np.uint64(62)).tolist()))

    def agrees(self, old: Table, new: Table) -> bool:
        """Tells whether two tables give these lists the same counts and scores, so that nothing is left to subtract."""
        variants = [v for v in old.rankings if v in new.rankings and v[0].startswith("adjusted-") == bool(self._prefix)]
        pairs = [(f, new.rankings[v][k]) for v in variants for k, f in old.rankings[v].items() if k in new.rankings[v]]
        return bool(pairs) and all(same_figures(_counted(before), _counted(now)) for before, now in pairs)

    def bounds_from_figures(self, old: Table, step: int) -> Iterator[float]:
        """Yields numbers of applicants who must differ. Each is a gap, over the most that one applicant adds to it."""
        number = {key: index for index, key in enumerate(self.keys)}

        def published(weighting: str, method: str) -> tuple[list[int], list[Figures]]:
            ranking = old.rankings.get((self._prefix + weighting, method), {})
            return [number[key] for key in ranking if key in number], [f for k, f in ranking.items() if k in number]

        longest = int(np.bincount(self.lists.applicant, self.lists.length).max()) if self.lists else len(self.keys)
        duels = [duel for duel in old.duels if duel.first in number and duel.second in number and not self._prefix]
        if duels:
            first, second = np.array([(number[duel.first], number[duel.second]) for duel in duels]).T
            wins = self._evidence.problem(DEFAULT_WEIGHTING).preferences
            exact = np.concatenate([wins[first, second], wins[second, first]])
            lost, gained = _gaps([duel.wins for duel in duels] + [duel.losses for duel in duels], exact, step)
            yield from (lost.max(), gained.max(), gained.sum() / math.comb(longest, 2))
        objects, figures = published(*DEFAULT)
        if not self.lists or not figures or figures[0].applicants is None:
            return
        lost, gained = _gaps([f.applicants or 0 for f in figures], self.lists.applicants_by_object[objects], step)
        yield from (lost.max(), gained.max(), gained.sum() / longest)
        # Weighted, each list's wins add up to one over all objects, and so do its losses.
        objects, figures = published("weighted", "row-sum")
        weighted = self._evidence.problem(self._prefix + "weighted").preferences
        for sign, sums in ((1, weighted.sum(axis=1)), (-1, weighted.sum(axis=0))):
            gaps = _gaps([(f.comparisons + sign * f.score) / 2 for f in figures], sums[objects], step)
            yield from (gap.sum() / self._parts for gap in gaps)


def _sources(results: PublicYear) -> list[TableId]:
    """Names the sets of lists behind a year's tables: each level's, plain and adjusted, and each segment's.

    The last is of all lists, with those that compare nothing: they show in the total, and among the unranked.
    """
    plain = [key for key in results.tables if key.kind != "field"]
    adjusted = [TableId("adjusted", level) for level in results.within if ADJUSTED in results.weightings]
    return [*plain, *adjusted, *[TableId("lists", results.main_level)] * (results.applicants is not None)]


def _table(results: PublicYear, source: TableId) -> Table:
    return results.tables[source if source.kind == "segment" else TableId("level", source.level)]


def _place(source: TableId) -> str:
    if source.kind == "segment":
        return f"in the segment {source.name!r}"
    return f"{'in the adjusted tables ' * (source.kind == 'adjusted')}at the level {source.level!r}"


def _published_applicants(results: PublicYear, source: TableId) -> int | None:
    """Weighted, each list that compares anything adds one to the preferences. The main level publishes those."""
    agreement = results.agreement.get(("weighted", DEFAULT[1]))
    if source == TableId("level", results.main_level) and agreement:
        return round(agreement.preferences)
    return results.applicants if source.kind == "lists" else None


def _counted(figures: Figures) -> Figures:
    """Ranks and intervals may change with the settings or the release, though the lists do not."""
    return Figures(0, 0, figures.score, figures.comparisons, figures.applicants)


def _gaps(published: list[float], exact: Floats | Ints, step: int) -> tuple[Floats, Floats]:
    """Returns how far each figure has fallen and risen at least, given that the published one was rounded."""
    change, slack = exact - np.array(published, dtype=float), step / 2 if step > 1 else 0
    return np.maximum(-change - slack, 0), np.maximum(change - slack, 0)


def _hash_of(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])


def _list_hashes(lists: Lists, objects: Hashes, only_revealing: bool) -> Hashes:
    """Unlike `Lists.fingerprints`, these go by the objects' codes, so they hold while other objects come and go."""
    starts, sizes = runs(lists.owner)
    first_of_tie = np.maximum.accumulate(np.arange(len(lists.owner)) * opens_run(lists.owner, lists.position))
    places = first_of_tie - np.repeat(starts, sizes)
    of_lists = scrambled(np.add.reduceat(scrambled(objects[lists.item] + scrambled(places + 1)), starts))
    counted = (lists.preferences > 0) | (not only_revealing)
    hashes = np.zeros(lists.applicants, dtype=np.uint64)
    np.add.at(hashes, lists.applicant[counted], of_lists[counted])
    return hashes.compress(hashes != 0)
