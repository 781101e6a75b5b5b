import numpy as np
import pandas as pd
import pytest

from bnrel.readers.times import EPOCH, hours


@pytest.mark.parametrize("first", ["1985-10-09", "1985-05-09"])
@pytest.mark.parametrize("spelling", ["%d-%b-%Y %H:%M", "%d %B %Y %H:%M", "%d%b%Y %H:%M"])
def test_a_month_in_capitals(first, spelling):
    times = pd.date_range(first, periods=40, freq="250h", tz="UTC")
    found = hours(list(times.strftime(spelling).str.upper()), list(range(40)))
    assert found == pytest.approx(np.asarray((times - EPOCH) / pd.Timedelta(hours=1)))
