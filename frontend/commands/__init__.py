"""The `rolandic` command.

Each subcommand is a module here with `add_arguments(parser)` and `run(arguments)`. Only the one
that is asked for is imported, so that `score` does not wait for Django, nor `serve` for MNE.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from workers.issues import Refusal

COMMANDS = {
    "serve": "start the web application and a worker",
    "inspect": "show a recording's channels, markers and faults",
    "analyse": "analyse one session's runs and write a report",
    "stats": "compare conditions in a table",
    "score": "score a table of questionnaire answers",
    "upload": "send a folder of recordings to a server",
    "backup": "copy the database and the stored files into one archive",
    "restore": "fill an empty server from a backup",
    "verify": "check every stored file against its hash",
    "web": "run the web process alone",
    "worker": "run a worker alone",
    "sweeper": "run the sweeper alone, which resends stalled jobs",
    "manage": "run one of Django's commands, such as migrate or check",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="rolandic", description="Motor-imagery BCI studies.")
    parser.add_argument("--version", action="version", version=version("rolandic"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if words[:1] == [name]:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    try:
        return arguments.run(arguments) or 0
    except Refusal as refusal:
        message = refusal.message
    except OSError as error:
        message = f"{error.filename}: {error.strerror}." if error.filename else f"{error}."
    except KeyboardInterrupt:
        return 130
    print(f"rolandic {arguments.command}: {message}", file=sys.stderr)
    return 1
