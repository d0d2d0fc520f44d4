"""The commands. Each imports what it needs when it runs, so that `--help` is instant."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from prefrank.commands.console import reporting, tell
from prefrank.ranking.weightings import DEFAULT_WEIGHTING, WEIGHTINGS

app = typer.Typer(
    help="Rank universities by the order of applicants' own lists, and publish the ranking as a website.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # They would print local variables, which may hold applicants' rows.
    rich_markup_mode=None,
)


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Data = Annotated[list[Path] | None, Argument(help="Files, or a folder.", show_default=False)]
ConfigFile = Annotated[
    Path | None, Option("--config", help="A prefrank.toml. By default the one with DATA, else the one here.")
]
MkdocsFile = Annotated[
    Path | None, Option(help="An mkdocs.yml. By default the one beside the config, else the one here.")
]
Out = Annotated[Path, Option(help="The folder of the built site.")]
Year = Annotated[int | None, Option(min=1900, max=2199, help="Only this year. Also the year of data that names none.")]
Level = Annotated[str | None, Option(help="What to rank: a level or any column. By default the main level.")]
Weighting = Annotated[str, Option(help=f"{', '.join(WEIGHTINGS)}; or all.")]
Method = Annotated[str, Option(help="least-squares, normalised-row-sum, row-sum; or all.")]
Field = Annotated[str | None, Option(help="Only the objects of this field, scored afresh.")]
Segment = Annotated[str | None, Option(help="Only the rows of this segment of the config.")]
MinApplicants = Annotated[
    int | None,
    Option(min=0, help="Objects with fewer applicants get no rank. By default the config's, or 10."),
]
OutputFormat = Annotated[Format, Option("--format", help="How to print the result.")]

SITE = Path("site")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"prefrank-site {version('prefrank-site')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    version: Annotated[bool, Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    context.with_resource(reporting())


@app.command()
def init(
    data: Annotated[list[Path], Argument(help="The agency's files, or their folder.", show_default=False)],
    config: Annotated[Path, Option(help="Where to write the config. The other files go beside it.")] = Path(
        "prefrank.toml"
    ),
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Fix a key of [applications], and draft the rest around it."),
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Ask nothing: take the best reading, and mark the doubts.")] = False,
) -> None:
    """Look at the data, show how it reads, and draft prefrank.toml, mkdocs.yml and .gitignore.

    It overwrites nothing. If there is a config, it prints the lines that a new year's file needs.

    Example: prefrank-site init exports/
    """
    from prefrank.commands.init import start_project

    start_project(data, config, settings or (), yes)


@app.command()
def check(
    data: Data = None,
    config: ConfigFile = None,
    mkdocs_config: MkdocsFile = None,
    out: Out = SITE,
    year: Year = None,
    min_applicants: MinApplicants = None,
    verbose: Annotated[bool, Option("--verbose", help="List every finding, not the first few.")] = False,
    suggestions: Annotated[
        Path | None, Option(help="Write the doubtful renames to this CSV, for you to decide and `follow_file` to name.")
    ] = None,
) -> None:
    """Report what was read and what was set aside. Fails on whatever would stop a build.

    Example: prefrank-site check exports/
    """
    from prefrank.commands.check import check_project
    from prefrank.config.project import open_project

    check_project(open_project(data or [], config, min_applicants), mkdocs_config, out, year, verbose, suggestions)


@app.command()
def build(
    data: Data = None,
    config: ConfigFile = None,
    mkdocs_config: MkdocsFile = None,
    out: Out = SITE,
    site_url: Annotated[str | None, Option(help="The site's address, in place of that in mkdocs.yml.")] = None,
    year: Year = None,
    min_applicants: MinApplicants = None,
) -> None:
    """Compute every ranking and build the website. Without data or a config, build a simulated example.

    Example: prefrank-site build applications.csv --site-url https://name.github.io/ranking/
    """
    from prefrank.commands.build import build
    from prefrank.config.project import open_project

    build(open_project(data or [], config, min_applicants), out, mkdocs_config, site_url, year)
    tell("Preview it with `prefrank-site serve" + ("`." if out == SITE else f" --out {out}`."))


@app.command()
def freeze(
    data: Data = None,
    config: ConfigFile = None,
    year: Year = None,
    note: Annotated[str, Option(help="What was corrected, and why. Readers see it. A second edition needs one.")] = "",
    upgrade: Annotated[
        bool, Option("--upgrade", help="Freeze nothing, but store the editions of earlier releases in today's format.")
    ] = False,
) -> None:
    """Store each year's public results in editions/, so that later builds do not need its rows.

    Example: prefrank-site freeze --year 2016
    """
    from prefrank.commands.freeze import freeze
    from prefrank.commands.upgrade import upgrade_editions
    from prefrank.config.project import open_project

    if upgrade and note:
        raise typer.BadParameter("--upgrade makes no new edition, so it takes no note.", param_hint="--note")
    project = open_project(data or [], config)
    if upgrade:
        upgrade_editions(project, year)
    else:
        freeze(project, year, note)


@app.command()
def withdraw(
    year: Annotated[int, Option(min=1900, max=2199, help="The edition's year.")],
    edition: Annotated[int, Option(min=1, help="Its number.")],
    note: Annotated[str, Option(help="Why it is withdrawn. Readers see it.")],
    config: Annotated[Path | None, Option(help="A prefrank.toml. By default the one here.")] = None,
) -> None:
    """Delete an edition's figures. Its number, its date and the reason stay, and its pages say so.

    Example: prefrank-site withdraw --year 2016 --edition 1 --note "It showed too small a subject"
    """
    from prefrank.commands.withdraw import withdraw
    from prefrank.config.project import open_project

    withdraw(open_project([], config), year, edition, note)


@app.command()
def serve(
    data: Data = None,
    config: ConfigFile = None,
    out: Out = SITE,
    port: Annotated[int, Option(min=0, max=65535, help="The port on 127.0.0.1; 0 takes a free one.")] = 8000,
    watch: Annotated[
        bool, Option("--watch", help="Show each edit at once, in the open tab. The built site stays as it is.")
    ] = False,
) -> None:
    """Preview the built site on this machine alone. Builds first if given DATA or --config, or if there is none.

    Example: prefrank-site serve --watch --port 8080
    """
    from prefrank.commands.serve import serve, serve_watching

    (serve_watching if watch else serve)(data or [], config, out, port)


@app.command()
def deploy(
    out: Out = SITE,
    remote: Annotated[
        str | None, Option(help="A git remote, by name or address. By default mkdocs.yml's remote_name, or origin.")
    ] = None,
    branch: Annotated[
        str | None, Option(help="The branch that GitHub Pages serves. By default its remote_branch, or gh-pages.")
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Go ahead without asking.")] = False,
) -> None:
    """Push the built site, and nothing else, to GitHub Pages. Asks first if links or tables would break.

    Example: prefrank-site deploy --remote origin
    """
    from prefrank.commands.deploy import deploy

    deploy(out, remote, branch, yes)


@app.command()
def rank(
    data: Data = None,
    config: ConfigFile = None,
    year: Year = None,
    level: Level = None,
    weighting: Weighting = DEFAULT_WEIGHTING,
    method: Method = "least-squares",
    field: Field = None,
    segment: Segment = None,
    min_applicants: MinApplicants = None,
    intervals: Annotated[bool, Option("--intervals", help="Add 95% stability intervals.")] = False,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Print scores and ranks, for every year unless one is named.

    Example: prefrank-site rank applications.csv --year 2016 --intervals --format csv
    """
    from prefrank.commands import printing
    from prefrank.config.project import open_project
    from prefrank.results.queries import Query

    query = Query(open_project(data or [], config, min_applicants), year, level, weighting, field, segment)
    printing.print_columns(query.rankings(method, intervals), output_format)


@app.command()
def matrix(
    data: Data = None,
    config: ConfigFile = None,
    year: Year = None,
    level: Level = None,
    weighting: Annotated[str, Option(help=f"{', '.join(WEIGHTINGS)}.")] = DEFAULT_WEIGHTING,
    field: Field = None,
    segment: Segment = None,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Print how much each row's object is preferred to each column's, in the latest year unless one is named.

    Example: prefrank-site matrix applications.csv --year 2016 --format csv
    """
    from prefrank.commands import printing
    from prefrank.config.project import open_project
    from prefrank.results.queries import Query

    query = Query(open_project(data or [], config), year, level, weighting, field, segment)
    printing.print_matrix(*query.matrix(), output_format)


@app.command()
def evaluate(
    data: Data = None,
    config: ConfigFile = None,
    year: Year = None,
    level: Level = None,
    weighting: Weighting = DEFAULT_WEIGHTING,
    method: Method = "least-squares",
    field: Field = None,
    segment: Segment = None,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Print the preferences that a ranking contradicts, and their share among applicants it has not seen.

    Example: prefrank-site evaluate applications.csv --method all
    """
    from prefrank.commands import printing
    from prefrank.config.project import open_project
    from prefrank.results.queries import Query

    query = Query(open_project(data or [], config), year, level, weighting, field, segment)
    printing.print_columns(query.fits(method), output_format)


@app.command()
def simulate(
    folder: Annotated[Path, Argument(help="Where to write the files.")] = Path("simulation"),
    applicants: Annotated[int, Option(min=1, help="Applicants in each year.")] = 50_000,
    faculties: Annotated[int, Option(min=2, help="Faculties in all; a few open late or close early.")] = 190,
    choices: Annotated[float, Option(min=1, max=500, help="Faculties that an applicant draws, on average.")] = 3.0,
    first_year: Annotated[int, Option(min=1900, max=2099, help="The first year.")] = 2001,
    years: Annotated[int, Option(min=1, max=100, help="How many years.")] = 16,
    seed: Annotated[int, Option(min=0, help="The same seed gives the same files.")] = 1,
) -> None:
    """Write invented applications, with a config and the faculties' true qualities beside them.

    Example: prefrank-site simulate trial --applicants 5000 --years 3
    """
    from prefrank.simulation.writing import Simulation, write_simulation

    rows = write_simulation(folder, Simulation(applicants, faculties, choices, first_year, years, seed))
    tell(f"Wrote {rows:,} rows to {folder}. Try `prefrank-site build {folder}`.")
