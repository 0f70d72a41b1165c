"""Coverage-guided fuzzing of the XDF framing check and the reader behind it. Needs atheris.

python -m tests.workers.reading.fuzz_framing CORPUS_FOLDER -max_total_time=300
"""

import logging
import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["workers.reading"]):
    from tests.workers.reading import framing_oracle

if __name__ == "__main__":
    logging.disable()
    warnings.simplefilter("error")
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    for number, content in enumerate(framing_oracle.small_files()):
        (corpus / f"seed-{number}").write_bytes(content)

    def check(content):
        framing_oracle.check_against_pyxdf(content)
        framing_oracle.check_whole_reader(content, corpus.with_suffix(".xdf"))

    atheris.Setup([*sys.argv, "-timeout=20", "-max_len=4096"], check)
    atheris.Fuzz()
