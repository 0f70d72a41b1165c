"""The archive's format: a ZIP file that holds

manifest.json      what is in it, with a hash of each table
tables/NAME.jsonl  a line for each row: its values, in the order of the manifest's columns
files/KEY          each stored file
"""

import hashlib
import json
import zipfile
from datetime import datetime
from typing import IO

from pydantic import BaseModel, ValidationError

from workers.issues import Refusal

FORMAT = 1  # raise it when an older release would misread an archive
MANIFEST = "manifest.json"


class Table(BaseModel):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(BaseModel):
    format: int = FORMAT
    version: str  # of Rolandic
    created_at: datetime
    migrations: list[tuple[str, str]]  # those applied, which define the tables
    tables: dict[str, Table] = {}
    files: int = 0
    faulty_files: list[str] = []  # missing or changed in storage when the backup was made


def table_member(name: str) -> str:
    return f"tables/{name}.jsonl"


def file_member(key: str) -> str:
    return f"files/{key}"


def read_manifest(archive: zipfile.ZipFile) -> Manifest:
    try:
        content = json.loads(archive.read(MANIFEST))
        if content["format"] > FORMAT:
            raise Refusal(
                "newer-format",
                f"The backup has format {content['format']}, and this release of Rolandic reads "
                f"format {FORMAT}. Upgrade Rolandic.",
            )
        return Manifest.model_validate(content)
    except (KeyError, TypeError, ValueError, ValidationError):
        message = "This archive is not a backup. Give a file that `rolandic backup` made."
        raise Refusal("not-a-backup", message) from None


def sha256_of(source: IO[bytes], copy: IO[bytes] | None = None) -> str:
    digest = hashlib.sha256()
    while piece := source.read(2**20):
        digest.update(piece)
        if copy:
            copy.write(piece)
    return digest.hexdigest()
