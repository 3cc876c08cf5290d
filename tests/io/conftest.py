import pytest

from kjma_widgets.cli import main


@pytest.fixture
def write(tmp_path):
    def write(content, name="t30.wig"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture
def inspect(capsys):
    """What `kjma inspect` prints, once it has ended with the expected status."""

    def inspect(*arguments, status=0):
        assert main(["inspect", *map(str, arguments)]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return inspect
