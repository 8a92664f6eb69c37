"""Builds the C library and puts it in the wheel."""

import json
import shutil
import subprocess
import sysconfig
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for tool, source in [("cargo", "Rust"), ("m4", "the package m4"), ("cc", "a C compiler")]:
            if not shutil.which(tool):
                raise RuntimeError(f"building shadowline needs {tool}: install {source}")
        command = ["cargo", "build", "--release", "--locked", "--package", "shadowline-ffi"]
        command.append("--message-format=json-render-diagnostics")
        log = subprocess.run(command, cwd=self.root, stdout=subprocess.PIPE, check=True).stdout
        made = [name for line in log.splitlines() for name in json.loads(line).get("filenames", [])]
        library = next(name for name in made if name.endswith("libshadowline_ffi.so"))
        build_data["force_include"][library] = "shadowline/libshadowline.so"
        # With ctypes, one wheel serves every version of Python.
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_")
        build_data["pure_python"] = False
