"""Tests that random tables are never misread, and that those known to be readable stay so."""

import pytest

from stochmatroid import InputError
from stochmatroid.formats.files import parse_instance
from tests.support.known import DATA
from tests.support.random_tables import random_file

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
MUST_BE_READ = (DATA / "read-by-release-1.4.txt").read_text().split()


@pytest.mark.parametrize("batch", range(len(MUST_BE_READ)))
def test_no_table_is_misread_or_newly_rejected(batch):
    for seed, must_be_read in enumerate(MUST_BE_READ[batch], start=100 * batch):
        table, text = random_file(seed)
        try:
            instance = parse_instance(text.encode(), "table.csv")
        except InputError:
            assert must_be_read == "0", text
        else:
            assert table.matches(instance), text
