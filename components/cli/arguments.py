"""The ``pwcc`` command: its arguments. The work is in ``commands``, or a module of its own.

Nothing that this module imports loads pandas or SciPy, so help and refusals come at once.
"""

import warnings
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from pwcc_core import PwccError, PwccWarning, __version__
from pwcc_core.data.cache import AREAS
from pwcc_core.data.lists.ready import LISTS
from pwcc_core.data.presets import PRESETS, Z_SETS
from pwcc_core.options import METHODS

from .reading_flags import add_reading_options, add_span_options
from .terminal import say


def _add_sources(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        nargs="+",
        action="extend",
        default=[],
        type=Path,
        metavar="FILE",
        help="files of prices or returns, in place of downloads",
    )
    parser.add_argument(
        "--download", "--yahoo", action="store_true", help="download names that --data lacks"
    )
    parser.add_argument("--offline", action="store_true", help="use cached prices only")
    add_reading_options(parser)


def _add_analysis(parser: ArgumentParser) -> None:
    parser.add_argument("--preset", choices=PRESETS, help="start from a ready-made question")
    for group in "xyz":
        parser.add_argument(f"--{group}", metavar="A,B", help=f"the series of {group.upper()}")
    parser.add_argument(
        "--z-set", action="append", default=[], choices=Z_SETS, help="add a ready set to --z"
    )
    parser.add_argument("--k", type=int, metavar="N", help="use the first N of Z")
    parser.add_argument("--pca-rank", metavar="R", help="a number, or auto (the default)")
    parser.add_argument("--z-lags", metavar="N", help="previous days of Z to remove; default: auto")
    parser.add_argument("--lag", type=int, metavar="N", help="pair X with Y this many days later")
    add_span_options(parser)
    parser.add_argument(
        "--shift",
        action="append",
        default=[],
        metavar="NAME=ROWS",
        help="move a series' dates; -1 is one row earlier",
    )
    parser.add_argument("--method", choices=METHODS, help="default: calibrated")
    parser.add_argument("--wavelet", help="haar (the default), db1 to db10, or sym2 to sym10")
    parser.add_argument("--half-width", type=int, metavar="M", help="the finest scale's window")
    parser.add_argument("--scales", type=int, metavar="J", help="how many, from the finest")
    parser.add_argument(
        "--no-damping",
        dest="damp_outliers",
        action="store_const",
        const=False,
        help="give extreme days their full weight",
    )
    parser.add_argument("--test", action="store_true", help="run the whole-map test")
    parser.add_argument(
        "--period",
        nargs="+",
        metavar="DATE",
        help="compare START to END, or START on, with the rest",
    )
    parser.add_argument(
        "--when", metavar="DAYS", help="compare falls, extremes or 'VIX > 25' with the rest"
    )
    parser.add_argument("--hedge", action="store_true", help="print every leg of the hedge")
    parser.add_argument("--marks", action="store_true", help="mark well-known events in the report")
    parser.add_argument(
        "--event", action="append", default=[], metavar="DATE=NAME", help="mark your own too"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="the tidy CSV, or an .xlsx")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="the HTML report")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _add_screen(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--list", choices=LISTS, help="default: all of --data, or else paper")
    source.add_argument("--tickers", metavar="A,B", help="a list of your own")
    parser.add_argument("--z", metavar="A,B", help="series to remove from every pair")
    also = parser.add_mutually_exclusive_group()
    for flag, value, words in (
        ("--median", "median", "also remove the list's median return"),
        ("--given-others", "others", "also remove all the other series in the list"),
    ):
        also.add_argument(flag, dest="also", action="store_const", const=value, help=words)
    parser.add_argument(
        "--groups", type=Path, metavar="FILE", help="compare groups; two columns: series and group"
    )
    parser.add_argument("--by-group", action="store_true", help="compare a ready list's groups")
    parser.add_argument("--scale", metavar="J", help="one horizon; default: all together")
    add_span_options(parser)
    parser.add_argument("--keep", metavar="A,B", help="use these even if they shorten the sample")
    parser.add_argument(
        "--hide-constructed", action="store_true", help="hide links that may be by construction"
    )
    parser.add_argument("--changed", action="store_true", help="print the most changed first")
    parser.add_argument("--top", type=_count, metavar="N", help="pairs to print; default: 20")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="every pair, or an .xlsx")


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="pwcc", description="Are two groups of assets linked, once a third is accounted for?"
    )
    parser.add_argument("--version", action="version", version=f"pwcc {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        # Without abbreviations, a flag added later cannot break a script.
        return subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    serve = command("serve", "Open the dashboard.")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    _add_sources(serve)

    analyze = command("analyze", "Print an analysis, and write it to files.")
    _add_analysis(analyze)
    _add_sources(analyze)

    screen = command("screen", "Find the direct links among all the pairs of a list.")
    _add_screen(screen)
    _add_sources(screen)

    inspect = command("inspect", "Show how a file is read.")
    inspect.add_argument("data", nargs="+", type=Path, metavar="FILE")
    add_reading_options(inspect)

    study = command("study", "Run the paper's simulation study.")
    study.add_argument("--out", type=Path, default=Path("pwcc-study"), help="default: %(default)s")
    study.add_argument("--replicates", type=int, default=1000, help="default: %(default)s")
    study.add_argument("--workers", type=int, help="default: every core")
    study.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    study.add_argument("--data", type=Path, metavar="FILE", help="the 38 ETFs, for their figure")

    cache = command("cache", "Show or empty the disk cache.")
    cache.add_argument("action", choices=("info", "clear"))
    cache.add_argument("--area", choices=AREAS, help="clear only this part")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parsed = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", PwccWarning)
            warnings.showwarning = lambda message, *rest: say(f"pwcc: warning: {message}")
            # Imported only now, so that help and refusals need no heavy library.
            home = parsed.command if parsed.command in ("serve", "screen", "study") else "commands"
            module = import_module(f".{home}", __package__)
            getattr(module, parsed.command)(parsed)
    except PwccError as error:
        from .reading import flag_hint

        say(f"pwcc: {error}{flag_hint(error)}")
        return 1
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        return 0
    except OSError as error:
        say(f"pwcc: {error.filename or 'error'}: {error.strerror or error}.")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
