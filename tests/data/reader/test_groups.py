"""A file that puts each series in a group."""

import pandas as pd
import pytest

from pwcc_core import PwccError
from pwcc_core.data.lists.group_files import read_group_rows

from .helpers import workbook

ROWS = [["ticker", "sector"], ["SPY", "Group 1"], ["7203", "Group 2"], ["NA", "Oil, gas 3"]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
FILES = {
    "commas": FRAME.to_csv(index=False).encode(),
    "semicolons in UTF-16": FRAME.to_csv(index=False, sep=";").encode("utf-16"),
    "parquet": FRAME.to_parquet(),
    "a workbook with spare sheets": workbook(Sheet1=ROWS, Sheet2=[], Sheet3=[[" "]]),
}


@pytest.mark.parametrize("form", FILES)
def test_groups_are_read_from_any_table(form):
    assert read_group_rows(FILES[form], "groups") == ROWS


def test_a_fault_names_the_file():
    with pytest.raises(PwccError, match=r"groups\.csv cannot be read as groups.*empty") as caught:
        read_group_rows(b"", "groups.csv")
    assert caught.value.field == "groups"
