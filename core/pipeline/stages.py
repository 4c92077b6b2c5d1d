"""The stages of a solve, in order."""

from bucketcut.engines.labels.engine import LabelsEngine
from bucketcut.engines.lagrange.formulation import Formulation
from bucketcut.model.graph import BucketGraph
from bucketcut.pipeline.bucket_stage import first_buckets
from bucketcut.pipeline.graph_stage import build_graph
from bucketcut.pipeline.heuristic_stage import find_tours
from bucketcut.pipeline.limits import MemoryShort, Stopped
from bucketcut.pipeline.node_stage import reduce_problem
from bucketcut.pipeline.run import Run
from bucketcut.pipeline.standing import Exhausted


def run_stages(run: Run) -> None:
    """Solve, leaving all that is found in `run`."""
    try:
        _run_engines(run, preprocess(run))
    except Exhausted:
        run.standing.raise_bound(float("inf"))
    except (MemoryShort, MemoryError):
        run.limits.stop("memory")
    except Stopped:
        pass


def preprocess(run: Run) -> BucketGraph:
    run.limits.checkpoint()
    problem = run.whole = reduce_problem(run, run.translation.problem())
    run.sizes = int(problem.allowed.sum()), None, None
    run.standing.phase = "heuristics"
    find_tours(run)
    run.standing.phase = "buckets"
    graph = build_graph(run, problem, first_buckets(run, problem))
    run.record_sizes(graph)
    return graph


def _run_engines(run: Run, graph: BucketGraph) -> None:
    formulation = Formulation(graph)
    del graph  # the engines shrink it
    if run.config.engine != "scip":
        run.engine = "labels"
        labels = LabelsEngine(run, formulation)
        try:
            if labels.solve():
                return
        except (MemoryShort, MemoryError):
            if run.config.engine == "labels":
                raise
        formulation = labels.formulation
        del labels

    from bucketcut.engines.scip.engine import solve_with_scip  # most solves never pay for this import

    run.engine = "scip"
    solve_with_scip(run, formulation)
