"""`rolandic restore`: an empty server, filled from a backup."""

import argparse
from pathlib import Path

from backend import data_folder
from frontend.hosting.startup import add_data_dir, django_started
from workers.issues import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="FILE", help="made by `rolandic backup`")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    if not arguments.archive.is_file():
        raise Refusal("no-file", f"There is no file {arguments.archive}. Check its name.")
    with django_started(arguments, may_be_new=True), data_folder.held(data_folder.locate()):
        from backend.backups.restoring import restore

        manifest = restore(arguments.archive)
    rows = sum(table.rows for table in manifest.tables.values())
    moment = f"{manifest.created_at:%Y-%m-%d %H:%M} UTC"
    print(f"Restored {rows:,} rows and {manifest.files:,} files, as they were at {moment}.")
    print("Repeat any withdrawal or erasure that was made since then.")
    if faulty := len(manifest.faulty_files):
        print(
            f"{faulty:,} of the files were missing or damaged then. `rolandic verify` lists them."
        )
