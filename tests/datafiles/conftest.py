import pytest

from asyncblo.datafiles import read_experiments
from asyncblo.errors import InputError
from tests.datafiles.forms import OBJECTIVES, as_csv


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read bytes, text or rows. The file always has the same name, since only its content may count."""
    path = tmp_path_factory.mktemp("tables") / "runs.csv"

    def save_and_read(content, objectives=OBJECTIVES, variables=None, **options):
        content = as_csv(content) if isinstance(content, list) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_experiments(path, objectives, variables, **options)

    return save_and_read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def message(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        assert "runs.csv" in str(caught.value) and str(caught.value).isprintable()
        return str(caught.value)

    return message
