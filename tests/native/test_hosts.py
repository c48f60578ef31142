"""Kernels compile for the machines that users have, and leave LLVM as they found it."""

import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import llvmlite.binding as llvm
import pytest

import pmlindley as pml

SCRIPT = str(Path(__file__).with_name("other_hosts.py"))
HOSTS = {
    "arm64-apple-darwin23": "apple-m1",
    "aarch64-linux-gnu": "neoverse-n1",
    "x86_64-pc-windows-msvc-elf": "haswell",
}
HEADLINE = ["WMOPowerLindley", "WMOLindley", "EPLLogarithmic", "WMOPowerLomax", "OLLLWeibull"]
# All of them take minutes, which are spent where LLVM is known to have aborted.
FAMILIES = list(pml.families) if llvm.llvm_version_info[0] < 22 else HEADLINE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs llvmlite's other targets")


def run(*arguments):
    done = subprocess.run([sys.executable, SCRIPT, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, f"after {done.stdout[-60:]!r}: {done.stderr[-2000:]}"
    return done.stdout


@pytest.fixture(scope="module")
def emissions(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("kernels") / "sources.json")
    run("collect", path, *FAMILIES)
    with ThreadPoolExecutor() as pool:
        return {
            triple: pool.submit(run, "emit", path, triple, cpu) for triple, cpu in HOSTS.items()
        }


@pytest.mark.parametrize("triple", HOSTS)
def test_every_family_is_emitted(emissions, triple):
    emitted = [line.rsplit(",", 1) for line in emissions[triple].result().splitlines()]
    counts = Counter(name for name, size in emitted if int(size) > 0)
    assert min(counts[name] for name in FAMILIES) >= 5


def test_other_users_of_llvm_get_the_same_code_afterwards():
    code = """
import llvmlite.binding as llvm
from pmlindley.native import elementary, machine

def emit():
    module = llvm.parse_assembly(elementary.definitions())
    return machine.Host.here().machine().emit_assembly(module)

before = emit()
machine.load_function("nothing", "define void @nothing() { ret void }")
assert emit() == before
"""
    subprocess.run([sys.executable, "-c", code], check=True)
