import os
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

# Tests run side by side, and most of their time goes to starting processes. So a command gets one
# worker unless a test asks for more, and keeps its bytecode.
os.environ |= {"LOKY_MAX_CPU_COUNT": "1", "OPENBLAS_NUM_THREADS": "1"}
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def no_pictures(monkeypatch):
    """Spares a report in this process the rendering of its figures, which is most of its time."""
    from harness.report import rendering

    def blank(plot):
        return rendering.Picture(
            name=plot.name,
            caption=plot.caption,
            call=plot.call,
            png=b"",
            pdf=b"",
            is_wide=False,
            missing_glyphs="",
            content=plot.content,
            is_further=plot.is_further,
        )

    monkeypatch.setattr(rendering, "_picture", blank)


@pytest.fixture(scope="session", autouse=True)
def published_runs_are_read_once():
    from harness.commands import dry_run
    from harness.results import borrowing, published

    read_once = cache(published.published_runs)
    with pytest.MonkeyPatch.context() as patch:
        for module in (dry_run, borrowing):
            patch.setattr(module, "published_runs", read_once)
        yield


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file
