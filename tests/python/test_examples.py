"""The examples and the manual's code, as they are written."""

import re
import subprocess
import sys

import pytest
from matplotlib import pyplot


def output_of(root, name, cwd):
    return subprocess.check_output([sys.executable, root / "examples/python" / name], cwd=cwd, text=True)


def test_the_tclab_reaches_both_temperatures(root, tmp_path):
    found = re.search(r"T1 = (\S+), T2 = (\S+)", output_of(root, "tclab_heater.py", tmp_path))
    assert [float(text) for text in found.groups()] == pytest.approx([50, 40], abs=1)


def test_the_pendulum_swings_up_from_each_start(root, tmp_path):
    runs = re.findall(r"From (\S+) rad to (\S+) rad", output_of(root, "pendulum.py", tmp_path))
    assert [float(end) for _, end in runs] == pytest.approx([0, 0, 0], abs=0.05)
    assert max(abs(float(start)) for start, _ in runs) > 2


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/tutorials/pendulum.md"])
def test_the_manuals_code_runs_in_order(root, oven_files, capsys, page):
    blocks, names = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL), {}
    assert blocks
    for block in blocks:
        exec(block, names)
        printed = capsys.readouterr().out
        assert "nan" not in printed.split()
        if promised := re.search(r"print\(.*\)  # (\S+)\n$", block):
            assert printed.splitlines()[-1] == promised[1]
    pyplot.close("all")
