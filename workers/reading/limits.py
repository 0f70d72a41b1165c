"""How large a recording may be."""

from dataclasses import dataclass

from workers.issues import Refusal


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 2 * 2**30
    unpacked_bytes: int = 2 * 2**30
    header_bytes: int = 4 * 2**20
    channels: int = 1024

    def check_size(self, size: int) -> None:
        if size > self.file_bytes:
            raise Refusal(
                "too-large",
                f"The recording is {size_text(size)}, over the limit of "
                f"{size_text(self.file_bytes)}. Record each run as a file of its own, without "
                "video or audio streams.",
            )

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked_bytes:
            raise Refusal(
                "too-large-unpacked",
                f"Unpacked, the recording is over the limit of {size_text(self.unpacked_bytes)}. "
                "Record and pack each run on its own.",
            )

    def check_header(self, size: int) -> None:
        if size > self.header_bytes:
            raise Refusal(
                "header-too-large",
                f"A header in the file is {size_text(size)}, over the limit of "
                f"{size_text(self.header_bytes)}. The file is probably damaged: copy it again "
                "from the recording computer.",
            )

    def check_channels(self, count: int) -> None:
        if count > self.channels:
            raise Refusal(
                "too-many-channels",
                f"The file declares {count:,} channels, over the limit of {self.channels:,}. "
                "Record only the EEG and the markers.",
            )


DEFAULT_LIMITS = Limits()


def size_text(size: int) -> str:
    for unit, scale in (("GB", 2**30), ("MB", 2**20), ("kB", 2**10)):
        if size >= scale:
            return f"{size / scale:,.1f}".removesuffix(".0") + f" {unit}"
    return "1 byte" if size == 1 else f"{size} bytes"
