import pytest

from sumo.formats.input.readers import read_chunks


@pytest.fixture
def texts():
    """The text that `main` gets for each chunk of some bytes that have this file name."""

    def read(name, data, format=None, size=1 << 16):
        data = data.encode() if isinstance(data, str) else data
        blocks = [data[at : at + size] for at in range(0, len(data), size)]
        return [
            chunk.text if chunk.runs is None else "".join(run[0] for run in chunk.runs)
            for chunk in read_chunks(name, format, blocks=blocks)
        ]

    return read
