import pytest

from sepopt import read_graph


@pytest.fixture
def save(tmp_path):
    """Write text or bytes, as they are, to a file."""

    def write(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(save):
    """Read a graph, and its costs, from the contents of their files."""

    def from_content(content, costs=None, name="graph.txt", **keywords):
        return read_graph(
            save(content, name), None if costs is None else save(costs, "costs.csv"), **keywords
        )

    return from_content
