"""`rolandic backup`: the database and the stored files in one archive."""

import argparse
import signal
from pathlib import Path

from frontend.hosting.startup import add_data_dir, django_started
from workers.issues import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="FILE", help="the ZIP file to create")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # leave no half of an archive
    with django_started(arguments):
        from backend.backups.saving import back_up

        manifest = back_up(arguments.archive)
    rows = sum(table.rows for table in manifest.tables.values())
    print(f"{arguments.archive} holds {rows:,} rows and {manifest.files:,} files, unencrypted.")
    if faulty := len(manifest.faulty_files):
        raise Refusal(
            "files-faulty",
            f"The backup is made, but {faulty:,} of the stored files were missing or damaged. Keep "
            "your earlier backups, and run `rolandic verify`.",
        )
