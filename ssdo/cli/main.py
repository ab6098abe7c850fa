"""Parse the command line and report errors. Nothing heavy is imported until a command runs."""

import argparse
import logging
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import fields
from importlib import import_module
from typing import NoReturn

import ssdo
from ssdo.cli.signals import Terminated
from ssdo.cli.target import MissedTarget
from ssdo.errors import SsdoError, VerificationError
from ssdo.formats.streams import checked_streams
from ssdo.formats.text.choices import NAMES, TESTS, Choices, flag
from ssdo.formats.text.escaping import printable

_BUG = 70  # EX_SOFTWARE in sysexits.h
_RARELY = "Most files need none of what follows. An error names the option that settles it."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)} (see {self.prog} --help)\n")


class _Joined(argparse.Action):
    """A flag that is given again adds to its list."""

    def __call__(self, _: object, arguments: object, value: object, *rest: object) -> None:
        earlier = getattr(arguments, self.dest)
        setattr(arguments, self.dest, value if earlier is None else f"{earlier},{value}")


def _add_inputs(parser: argparse.ArgumentParser, case: str = "snapshot") -> None:
    """Add the files, and the options that every command has. Their groups come last in the help."""
    add = parser.add_argument
    add("network", metavar="NETWORK", help="CSV, .xlsx, JSON, GraphML, GML, DOT, SNDlib and more")
    add("demands", metavar="DEMANDS", help="CSV, .xlsx, .hist, .npy, SNDlib and more, or a folder")
    add("--snapshot", type=int, metavar="N", help="only this snapshot, counting from 0")
    add("--json", action="store_true", help=f"print one JSON object a {case}")
    add("--each", action="store_true", help=f"print every {case}, however many")
    groups = {
        "both": parser.add_argument_group("reading the files", _RARELY).add_argument,
        "network": parser.add_argument_group("reading the network").add_argument,
        "demands": parser.add_argument_group("reading the demands").add_argument,
    }
    add = groups["network"]
    add("--capacity", type=float, metavar="C", help="the capacity of links that have none")
    add("--directed", action="store_const", const=True, help="each listed link is one-way")
    add("--undirected", dest="directed", action="store_const", const=False, help="each is two-way")
    add = groups["demands"]
    add("--interval", type=float, metavar="S", help="sum timestamped records over S seconds")
    add("--skip-unroutable", action="store_const", const=True, help="leave out demand with no path")
    for choice in fields(Choices):
        if form := choice.metadata.get("form"):
            groups[choice.metadata["file"]](
                flag(choice.name),
                choices=form if isinstance(form, tuple) else None,
                metavar="|".join(form) if isinstance(form, tuple) else form,
                help=choice.metadata["meaning"],
                action=_Joined if form in (TESTS, NAMES) else "store",
            )


def _add_objective(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        default="mlu",
        type=str.lower,
        metavar="mlu|throughput",
        help="the least MLU (default), or the most traffic within the capacities",
    )
    parser.add_argument(
        "--max-utilization",
        "--max-utilisation",
        type=float,
        metavar="U",
        help="the highest MLU that will do; if it is missed, the exit status is 3",
    )


def _add_solving(parser: argparse.ArgumentParser, case: str = "snapshot") -> Callable[..., object]:
    """Return the function that adds to the group of options on the solve itself."""
    add = parser.add_argument
    add("--paths", metavar="K|all|two-hop|FILE", help="the paths to split over (default: all)")
    add("--picture", metavar="FILE", help="draw the result on the network: .png, .pdf or .svg")
    add = parser.add_argument_group("the solve").add_argument
    add("--gap", type=float, default=1e-3, metavar="G", help="the gap to prove (default: 0.001)")
    add("--time-limit", type=float, metavar="S", help=f"seconds for each {case}")
    add("--extra-hops", type=int, metavar="H", help="all routes up to H hops over the shortest")
    add("--edge-disjoint", action="store_true", help="take K paths that share no link")
    add("--weight", metavar="NAME", help="the link attribute that lengths go by, or hops")
    return add


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ssdo",
        description="The least maximum link utilisation, or the most throughput, with a proof.",
    )
    parser.add_argument("--version", action="version", version=f"ssdo {ssdo.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, more: str = "") -> argparse.ArgumentParser:
        usage = f"ssdo {name} NETWORK DEMANDS{more} [options]"
        return commands.add_parser(name, help=purpose, usage=usage, description=purpose)

    _add_solve(command("solve", "find split ratios for a network and its traffic"))
    _add_evaluate(command("evaluate", "score the IGP, or splits of your own"))
    _add_failures(command("failures", "fail each cable in turn, and list the worst"))
    verify = command("verify", "check a solution's splits, score and bound", " SOLUTION")
    _add_inputs(verify)
    verify.add_argument("solution", metavar="SOLUTION", help="a file from solve --out NAME.ssdo")
    commands.add_parser("compile", help="compile the solver now, and not on its first use")
    return parser


def _add_solve(solve: argparse.ArgumentParser) -> None:
    solve.epilog = "With - for DEMANDS, each line of standard input is a matrix, answered in JSON."
    add: Callable[..., object] = solve.add_argument
    add("--out", metavar="FILE", help="NAME.csv for people, or NAME.ssdo for --init and verify")
    _add_objective(solve)
    add = _add_solving(solve)
    add("--method", default="ssdo-plus", choices=["ssdo-plus", "ssdo"], help="default: ssdo-plus")
    add("--bottleneck", choices=["on", "off"], help="name the links that limit the MLU")
    add("--window", type=int, metavar="N", help="route each snapshot from the N before it")
    add("--init", metavar="SOLUTION", help="start from the last splits in a file from --out")
    add("--verbose", action="store_true", help="print the engine, score and bound as it goes")
    add = solve.add_argument_group("choosing among good routings").add_argument
    add(
        "--prefer",
        type=str.lower,
        choices=["short", "steady", "none"],
        help="the shortest, the least change, or any (default: a short one within the gap)",
    )
    add(
        "--slack", type=float, metavar="S", help="how far the MLU may rise for that (default: 0.01)"
    )
    add = solve.add_argument_group("fitting a switch").add_argument
    add("--group-size", type=int, metavar="N", help="whole weights that sum to at most N a pair")
    add("--max-paths", type=int, metavar="N", help="at most N paths a pair")
    _add_inputs(solve)


def _add_evaluate(evaluate: argparse.ArgumentParser) -> None:
    add = evaluate.add_argument
    add("--igp", action="store_true", help="score shortest paths with ECMP at each router")
    add("--routing", metavar="FILE", help="score these splits; with --igp, other pairs follow it")
    _add_solving(evaluate)
    add("--out", metavar="FILE", help="write the routing as NAME.csv or NAME.ssdo")
    _add_inputs(evaluate)


def _add_failures(failures: argparse.ArgumentParser) -> None:
    _add_solving(failures, "failure")
    _add_objective(failures)
    add = failures.add_argument
    add(
        "--fail",
        default="cables",
        type=str.lower,
        choices=["cables", "circuits", "nodes", "pairs"],
        help="each cable (default), each of parallel links, each node, or each two cables",
    )
    add("--groups", metavar="FILE", help="fail these groups of links or nodes, and not each cable")
    add(
        "--react",
        action="extend",
        default=[],
        type=lambda names: names.lower().split(","),
        metavar="local|igp",
        help="add the MLU or loss before the controller reacts, with no TE, or both: local,igp",
    )
    add("--routing", metavar="FILE", help="the splits that are installed; implies --react local")
    add(
        "--fallback",
        default="on",
        choices=["on", "off"],
        help="give a pair that loses all its paths the shortest that is left (default: on)",
    )
    add("--out", metavar="FILE", help="write every failure as CSV")
    _add_inputs(failures, "failure")


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0, or 1 if `verify` rejects the solution, 2 for bad input, 3 for a missed target."""
    logging.basicConfig(format="ssdo: %(message)s")
    with checked_streams():
        return _run(argv)


def _run(argv: Sequence[str] | None) -> int:
    try:
        try:
            arguments = build_parser().parse_args(argv)
            import_module(f"ssdo.cli.{arguments.command}").run(arguments)
        finally:
            sys.stdout.flush()
    except VerificationError as error:
        return _fail(1, f"rejected: {error}")
    except MissedTarget as error:
        return _fail(3, str(error))
    except SsdoError as error:
        return _fail(2, str(error))
    except MemoryError:
        return _fail(2, "out of memory; use fewer paths or more memory")
    except Terminated:
        return _fail(143, "terminated")
    except KeyboardInterrupt:
        return _fail(130, "interrupted")
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        return 141
    except OSError as error:
        return _fail(
            2, ": ".join(map(str, filter(None, (error.filename, error.strerror or error))))
        )
    except Exception:  # Python's own status for this is 1.
        traceback.print_exc()
        return _fail(_BUG, "this is a fault in ssdo, and says nothing of the inputs")
    return 0


def _fail(status: int, message: str) -> int:
    print(f"ssdo: {printable(message)}", file=sys.stderr)
    return status
