import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from xl_plugin.model.tuning import TUNING

os.environ["OPENMS_DISABLE_UPDATE_CHECK"] = "ON"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Some tests log text that is no Unicode, which pytest-xdist cannot pass between its processes."""
    report = yield
    report.sections = [(name, text.encode(errors="backslashreplace").decode()) for name, text in report.sections]
    return report


@pytest.fixture(scope="session")
def real_data():
    """The folder of real spectra."""
    folder = Path(os.environ.get("XL_PLUGIN_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no real spectra: set XL_PLUGIN_TEST_DATA to their folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def schemas(real_data):
    """The folder of XML schemas and OpenMS example files, beside the real spectra."""
    folder = real_data.parent / "reference"
    if not folder.is_dir():
        pytest.skip("no schemas: they belong in a folder 'reference' beside the real spectra")
    return folder


@pytest.fixture
def tune():
    """`tune("priors", unknown=0.9)` changes tuned numbers for one test."""
    before = {name: section.copy() for name, section in vars(TUNING).items()}

    def change(section, **values):
        for name, value in values.items():
            getattr(TUNING, section)[name] = value

    yield change
    for name, section in before.items():
        change(name, **{field: section[field] for field in section.dtype.names})
