"""Tables as labs save them: CSV, TSV or xlsx, in any encoding, separator and letter case."""

from questionnaires.tables.cells import fold, is_missing
from questionnaires.tables.read import read_table
from questionnaires.tables.table import Column, Row, Table

__all__ = ["Column", "Row", "Table", "fold", "is_missing", "read_table"]
