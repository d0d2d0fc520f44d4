"""`withdraw` deletes an edition's figures, and leaves a record in their place."""

from dataclasses import replace

from prefrank.commands.console import tell
from prefrank.commands.freeze import today
from prefrank.commands.upgrade import upgrade
from prefrank.config.project import Project
from prefrank.errors import PrefrankError, listing
from prefrank.publishing.hosting.output import scratch_folder
from prefrank.results.editions.edition import Edition, Editions, Outline, Withdrawal
from prefrank.results.editions.store import folder_of, read_editions, write_withdrawal
from prefrank.results.public import TableId


def withdraw(project: Project, year: int, number: int, reason: str) -> None:
    reason = " ".join(reason.split())
    if not reason:
        raise PrefrankError('A withdrawal needs a reason, which readers will see. Add --note "why".')
    editions = read_editions(project.editions, doomed=(year, number))
    found = editions.find(year, number)
    if found is None:
        raise _unknown(project, editions, year, number)
    scratch = scratch_folder(project.folder)
    if isinstance(found, Withdrawal) and found.withdrawn_on:
        write_withdrawal(found, project.editions, scratch)  # This finishes one that was interrupted.
        tell(f"Edition {number} of {year} was withdrawn already, on {found.withdrawn_on}. Its reason stays as it is.")
        return
    gone = Withdrawal(year, number, today(), reason, found.date, found.note)
    if isinstance(found, Edition):
        gone = replace(gone, outline=_outline(found, project.config.min_applicants))
        # In format 1, the next year's changes of rank are worked out from the figures that are about to go.
        upgrade(project, editions, [e for kept in editions.values() for e in kept if e.previous == (year, number)])
    write_withdrawal(gone, project.editions, scratch)
    tell(f"Withdrew edition {number} of {year}. {folder_of(gone, project.editions)} now holds only the record of that.")
    left = [edition.number for edition in editions.get(year, []) if edition.number != number]
    if not left:
        tell(
            f"{year} has no other edition, so it stays off the site until `prefrank-site freeze --year {year} --note`."
        )
    elif left[-1] < number:
        tell(f"The site shows edition {left[-1]} of {year}.")
    tell(
        f"Commit {project.editions} to git, then build and deploy. Git's history and readers' copies keep the figures."
    )


def _outline(edition: Edition, min_applicants: int) -> Outline:
    """A small object is left out of the record, since its very code may be why the edition is withdrawn."""

    def is_large(level: str, key: str) -> bool:
        figures = edition.results.tables[TableId("level", level)].figures.get(key)
        return figures is not None and (figures.applicants or figures.comparisons) >= min_applicants

    large = {
        level: {k: one for k, one in named.items() if is_large(level, k)} for level, named in edition.shown.items()
    }
    return Outline.of(edition.results, large)


def _unknown(project: Project, editions: Editions, year: int, number: int) -> PrefrankError:
    if not editions:
        return PrefrankError(
            f"{project.editions} holds no edition to withdraw. Run this in the project's folder, or name its "
            "prefrank.toml with --config."
        )
    if year not in editions:
        return PrefrankError(f"{year} has no edition to withdraw. The frozen years are {listing(editions, 30)}.")
    kept = listing((edition.number for edition in editions[year]), 30)
    return PrefrankError(f"{year} has no edition {number}. Choose from: {kept}.")
