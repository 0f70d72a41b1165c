"""Comparing file storage with the table of hashes, while the server goes on working."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from django.core.files.storage import default_storage

from backend.backups.archive import sha256_of
from backend.files import keys_being_stored, open_file
from backend.models import FileDeletion, StoredFile


@dataclass
class Findings:
    """Each list holds keys, which are paths within the storage."""

    checked: int = 0
    missing: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    orphans: list[str] = field(default_factory=list)  # in storage, and in no row


def verify_files() -> Findings:
    findings = Findings()
    for stored in StoredFile.objects.order_by("key"):
        findings.checked += 1
        try:
            with open_file(stored) as content:
                if sha256_of(content) != stored.sha256:
                    findings.damaged.append(stored.key)
        except FileNotFoundError:
            if StoredFile.objects.filter(pk=stored.pk).exists():  # else deleted meanwhile
                findings.missing.append(stored.key)
        except (PermissionError, IsADirectoryError):
            findings.damaged.append(stored.key)
    # In the order of a file's life, so that none slips between two lists.
    keys = set(_keys_under("")) - keys_being_stored()
    keys -= set(StoredFile.objects.values_list("key", flat=True))
    keys -= set(FileDeletion.objects.values_list("key", flat=True))
    findings.orphans = sorted(filter(default_storage.exists, keys))
    return findings


def _keys_under(folder: str) -> Iterator[str]:
    try:
        folders, names = default_storage.listdir(folder)
    except FileNotFoundError:  # nothing has been stored yet
        return
    yield from (folder + name for name in names)
    for name in folders:
        yield from _keys_under(f"{folder}{name}/")
