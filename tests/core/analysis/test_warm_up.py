import subprocess
import sys

PROGRAM = """
import sys
from numba.core.dispatcher import Dispatcher
import bucketcut
from bucketcut.cli.main import run
from bucketcut.generate import generate
from bucketcut.system.kernel_cache import KernelCache

def kernels():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("bucketcut.")]
    return {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}

def loaded():
    return {(kernel.__module__, kernel.__name__, str(types)) for kernel in kernels() for types in kernel.signatures}

assert not run(["compile"])
before = loaded()
bucketcut.solve(generate(50, kind="uniform-easy", seed=7))
for objective in "cost", "makespan", "duration":
    bucketcut.solve(generate(70, kind="day", share=0.3, seed=1), objective=objective, node_limit=20)
assert ("bucketcut.plugins.engines.layered.labelling", "advanced") in {kernel[:2] for kernel in before}
assert ("bucketcut.plugins.engines.labels.decremental", "_split") in {kernel[:2] for kernel in before}
assert loaded() == before, loaded() - before

# Loading a kernel that uses this part of numba imports SciPy, which takes longer than many a solve.
cached = [own for own in kernels() if isinstance(own._cache, KernelCache)]
files = [path for own in cached for types in own.signatures for path in own._cache._paths(types, own.targetctx)]
slow = {path.name: b"numba.np.arraymath" in path.read_bytes() for path in files if path.exists()}
assert slow and not any(slow.values()), [name for name in slow if slow[name]]
"""


def test_after_compile_a_hard_solve_needs_no_further_kernel_and_none_is_slow_to_load():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
