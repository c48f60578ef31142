"""Collects the kernels of some families, or emits them for another host. LLVM may abort it.

python other_hosts.py collect FILE FAMILY...
python other_hosts.py emit FILE TRIPLE CPU
"""

import json
import sys
from pathlib import Path

import llvmlite.binding as llvm
import numpy as np


def collect(path, *names):
    import pmlindley as pml
    from pmlindley.bayes.model import PriorModel
    from pmlindley.bayes.pointwise import DistinctRows
    from pmlindley.bayes.samplers import KernelSampler
    from pmlindley.native import callback, compiled, elementary

    sources, load = [("exp and log", elementary.definitions())], compiled.load_function
    sources += [callback._log_density(), callback._position()]

    def record(function, source):
        sources.append((name, source))
        return load(function, source)

    compiled.load_function = record
    times = np.asarray(pml.datasets.load("glass_fibres"))[::3]
    data = pml.Lifetimes(times, np.arange(len(times)) % 5 > 0)
    for name in names:
        fit = pml.fit(data, name)
        fit.distribution.logpdf(fit.distribution.median())
        KernelSampler(PriorModel.checked(data, name, None, None), np.random.default_rng(0)).mode()
        DistinctRows(fit._model, data).total(fit._values[None])
    Path(path).write_text(json.dumps(sources))


def emit(path, triple, cpu):
    from pmlindley.native.machine import Host

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    host = Host(triple, cpu)
    machine = host.machine()
    for name, source in json.loads(Path(path).read_text()):
        print(name, end=",", flush=True)
        with host.emitting(source) as module:
            print(len(machine.emit_object(module)))


if __name__ == "__main__":
    {"collect": collect, "emit": emit}[sys.argv[1]](*sys.argv[2:])
