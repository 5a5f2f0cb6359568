import os
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

# Tests run in parallel, and most of their time is spent starting processes. A command therefore
# uses one worker unless a test requests more, and bytecode caching is enabled.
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
    """Skip rendering figures, which takes most of a report's time, in this process."""
    from harness.report import rendering

    def blank(plot):
        return rendering.RenderedPlot(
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

    monkeypatch.setattr(rendering, "_render_plot", blank)


@pytest.fixture(scope="session", autouse=True)
def cache_published_runs():
    from harness.commands import dry_run
    from harness.results import published, reuse

    read_once = cache(published.published_runs)
    with pytest.MonkeyPatch.context() as patch:
        for module in (dry_run, reuse):
            patch.setattr(module, "published_runs", read_once)
        yield


@pytest.fixture
def write(tmp_path):
    """Return a function that writes a file in the test's temporary folder and returns its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file
