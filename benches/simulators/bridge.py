"""The package, called from Python through bridge.mjs."""

import json
import subprocess
from pathlib import Path
from typing import Any


class Refused(Exception):
    """The package threw."""


class Lingp:
    def __init__(self, node: str) -> None:
        command = [node, str(Path(__file__).with_name("bridge.mjs"))]
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __call__(self, call: str, **arguments: Any) -> dict[str, Any]:
        assert self.child.stdin and self.child.stdout
        self.child.stdin.write(json.dumps({"call": call, **arguments}, default=lambda array: array.tolist()) + "\n")
        self.child.stdin.flush()
        answer: dict[str, Any] = json.loads(self.child.stdout.readline())
        if "error" in answer:
            raise Refused(answer["error"])
        return answer

    def close(self) -> None:
        self.child.communicate()
