"""The project works outside its checkout, installed from a wheel or from a git URL."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
USE = """
import sys
from importlib.resources import files
import npe2
import napari_impulse as impulse
from napari_impulse._samples import SAMPLES

assert impulse.__file__.startswith(sys.argv[1])
assert str(files("napari_impulse_assets") / "napari.yaml").startswith(sys.argv[1])
manifest = npe2.PluginManifest.from_distribution("napari-impulse")
assert manifest.display_name == "Impulse" and manifest.contributions.widgets
clean, noisy = SAMPLES["page"].load()
cleaned = impulse.denoise(noisy, "components").image
assert (cleaned != clean).sum() < (noisy != clean).sum() / 2
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the files as they are now."""
    copy = tmp_path_factory.mktemp("repository")
    for name in ("src", "sample_data", "training"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "napari.yaml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run(*git, *command)
    return copy


def install(requirement, target):
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    run(sys.executable, "-m", "pip", "install", *options, "--target", target, requirement)
    return os.environ | {"PYTHONPATH": str(target)}


def test_wheel_built_from_the_sdist_works_with_nowhere_to_write(repository, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path / "dist", repository)
    target = tmp_path / "site"
    environment = install(next((tmp_path / "dist").glob("*.whl")), target)
    package = target / "napari_impulse"
    scripts = {path.name for path in (ROOT / "training").glob("make_*.py")}
    assert scripts
    assert not [path for path in target.rglob("*") if path.name in {"training", *scripts}]
    stored = {path.name for path in (ROOT / "src").rglob("*.npz")}
    assert stored <= {path.name for path in package.rglob("*.npz")}
    # A file in a folder's place stops even root from writing there.
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    environment |= {"XDG_CACHE_HOME": str(package / "__pycache__"), "NUMBA_CACHE_DIR": ""}
    run(sys.executable, "-c", USE, target, env=environment, cwd=tmp_path)
    demo = [sys.executable, "-m", "napari_impulse", "demo", "-o", "demo.png"]
    assert "Salt and pepper" in run(*demo, env=environment, cwd=tmp_path)
    assert (tmp_path / "demo.png").stat().st_size > 10_000


def test_git_url_works(repository, tmp_path):
    target = tmp_path / "site"
    environment = install(f"git+{repository.as_uri()}", target)
    run(sys.executable, "-c", USE, target, env=environment, cwd=tmp_path)
    script = next(target.glob("*/napari-impulse*"))
    assert "salt_pepper" in run(script, "methods", env=environment, cwd=tmp_path)
