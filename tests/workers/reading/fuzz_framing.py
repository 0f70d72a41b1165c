"""Coverage-guided fuzzing of the XDF framing check. Needs `pip install atheris`.

python -m tests.workers.reading.fuzz_framing CORPUS_FOLDER -max_total_time=180
"""

import logging
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["workers.reading"]):
    from workers.reading import xdf_framing, xdf_header  # noqa: F401

from tests.workers.reading.framing_oracle import check_against_pyxdf, small_files

if __name__ == "__main__":
    logging.disable()
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    for number, content in enumerate(small_files()):
        (corpus / f"seed-{number}").write_bytes(content)
    atheris.Setup([*sys.argv, "-timeout=10", "-max_len=4096"], check_against_pyxdf)
    atheris.Fuzz()
