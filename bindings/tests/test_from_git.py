"""Installing from a git URL, with cargo and with pip."""

import shutil
import sys

import pytest
from support import BASIS, ROOT, SCRATCH, TABLE_1, output

# These tests are about packaging, so they spare the minutes that optimising would take.
BUILD = {
    "CARGO_TARGET_DIR": str(ROOT / "target/from-git"),
    "CARGO_PROFILE_RELEASE_OPT_LEVEL": "0",
    "CARGO_PROFILE_RELEASE_LTO": "off",
    "CARGO_PROFILE_RELEASE_CODEGEN_UNITS": "16",
}


@pytest.fixture(scope="module")
def url() -> str:
    """A repository of the files as they are now, committed or not."""
    copy = SCRATCH / "repository"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "target", "dist"))
    author = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "test", "--no-gpg-sign"]):
        output("git", *author, *command, cwd=copy)
    return copy.as_uri()


def test_cargo_install(url: str) -> None:
    root = SCRATCH / "cargo"
    output("cargo", "install", "--quiet", "--locked", "--git", url, "--root", root, env=BUILD)
    arguments = ["slope", "389.a1", "-p5", "-D-11", "--basis", "(-1,1),(0,0)"]
    assert TABLE_1[-11] in output(root / "bin/shadowline", *arguments)


def test_pip_install(url: str) -> None:
    folder = SCRATCH / "pip"
    output(sys.executable, "-m", "venv", folder)
    pip = [folder / "bin/pip", "--disable-pip-version-check", "--quiet", "--no-cache-dir"]
    output(*pip, "install", f"git+{url}", env=BUILD)
    script = f"import shadowline; print(shadowline.slope('389.a1', 5, -11, basis={BASIS}).slope)"
    assert output(folder / "bin/python", "-I", "-c", script) == TABLE_1[-11] + "\n"
