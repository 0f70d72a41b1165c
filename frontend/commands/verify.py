"""`rolandic verify`: every stored file against its hash."""

import argparse
import json
from dataclasses import asdict

from frontend.hosting.startup import add_data_dir, django_started
from workers.issues import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    with django_started(arguments):
        from backend.backups.verifying import verify_files

        found = verify_files()
    if arguments.json:
        print(json.dumps(asdict(found)))
    else:
        lists = {"missing": found.missing, "damaged": found.damaged, "orphan": found.orphans}
        for finding, keys in lists.items():
            for key in keys:
                print(f"{finding:<8} {key}")
        print(
            f"Checked {found.checked:,} files: {len(found.missing):,} missing, "
            f"{len(found.damaged):,} damaged. Orphans, which no row names: {len(found.orphans):,}."
        )
    if found.missing or found.damaged:
        raise Refusal(
            "files-faulty",
            "Stored files are missing or damaged. Copy each from files/ in an earlier backup.",
        )
