import pytest

import mcviewer


@pytest.fixture
def opened(tmp_path):
    """Opens one text, or several together, under names that tell nothing."""

    def load(*texts, **options):
        paths = [tmp_path / f"scan-{number}.txt" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return mcviewer.load(paths, **options)

    return load
