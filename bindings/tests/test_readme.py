"""The README's own lines, in each host. Those for Sage run in `test_sage.py`."""

import re
from pathlib import Path

from support import GP, PREFIX, PYTHON, ROOT, TABLE_1, output

README = (ROOT / "README.md").read_text()


def example(language: str) -> tuple[str, str]:
    """The one block in a language, and what it must print: the first line of Table 1."""
    [code] = re.findall(rf"(?ms)^```{language}\n(.*?)^```", README)
    assert f"`{TABLE_1[-11]}`" in README
    return code, TABLE_1[-11] + "\n"


def test_c(tmp_path: Path) -> None:
    (code, expected), home = example("c"), tmp_path
    (home / ".local").symlink_to(PREFIX)
    (home / "slope.c").write_text(code)
    [command] = re.findall(r"// (cc .*)", code)
    assert (
        output("sh", "-c", command + " && ./a.out", cwd=home, env={"HOME": str(home)}) == expected
    )


def test_python() -> None:
    code, expected = example("python")
    assert output(PYTHON, "-I", "-c", code) == expected


def test_gp() -> None:
    code, expected = example("gp")
    # gp takes ~ from the password file, so it cannot be given another home.
    assert output(*GP, given=code.replace("~/.local", str(PREFIX))) == expected
