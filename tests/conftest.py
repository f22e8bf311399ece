import pytest
from hypothesis import HealthCheck, settings

import napari_impulse as impulse

# No deadline, because the first example of a method compiles its kernels.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def threads():
    yield impulse.set_threads
    impulse.set_threads(None)


def pytest_addoption(parser):
    parser.addoption("--walks", type=int, default=1, help="Random walks, each with its own seed.")
    parser.addoption("--first-walk", type=int, default=0, help="The seed of the first walk.")
    parser.addoption("--steps", type=int, default=40, help="Steps of each random walk.")
