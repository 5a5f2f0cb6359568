"""Generated tables are never misread, and those that release 1.4 read rightly still are."""

import pytest

from stochmatroid import InputError
from stochmatroid.formats.files import parse_instance
from tests.support.known import DATA
from tests.support.random_tables import random_file

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
WAS_READ = (DATA / "read-by-release-1.4.txt").read_text().split()


@pytest.mark.parametrize("hundred", range(len(WAS_READ)))
def test_no_table_is_misread_or_newly_refused(hundred):
    for seed, was_read in enumerate(WAS_READ[hundred], start=100 * hundred):
        table, text = random_file(seed)
        try:
            instance = parse_instance(text.encode(), "table.csv")
        except InputError:
            assert was_read == "0", text
        else:
            assert table.is_read_as(instance), text
