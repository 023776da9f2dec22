"""Generates the messages from the repository's protos whenever a wheel is built."""

import shutil
from importlib.resources import files
from pathlib import Path

from grpc_tools import protoc
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GenerateMessages(BuildHookInterface):
    def initialize(self, version, build_data):
        root = Path(self.root)
        protos, source = root.parent.parent / "proto", root / "src"
        shutil.rmtree(source / "sett" / "v1", ignore_errors=True)
        paths = [f"-I{protos}", f"-I{files('grpc_tools') / '_proto'}", f"--python_out={source}", f"--pyi_out={source}"]
        if protoc.main(["protoc", *paths, *map(str, protos.glob("sett/v1/*.proto"))]):
            raise RuntimeError(f"cannot compile the protos in {protos}. Build the package in a whole clone of Sett")
        (source / "sett" / "v1" / "__init__.py").write_text('"""The messages of the gRPC API, generated from its protos."""\n')
