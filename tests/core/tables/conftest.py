import pytest

from tests.spreadsheets import FORMATS, WORKBOOKS


@pytest.fixture(params=FORMATS)
def saved(request):
    """Saves a sheet, in each format in turn."""
    return FORMATS[request.param]


@pytest.fixture(params=WORKBOOKS)
def workbook(request):
    return WORKBOOKS[request.param]
