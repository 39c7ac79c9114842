import pytest
import QuantLib as ql


@pytest.fixture
def quantlib_today():
    """Sets QuantLib's global evaluation date, and restores it after the test."""

    def set_today(day):
        ql.Settings.instance().evaluationDate = ql.Date.from_date(day)
        return ql.Date.from_date(day)

    yield set_today
    ql.Settings.instance().resetEvaluationDate()
