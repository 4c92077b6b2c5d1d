"""One solve, from top to bottom."""

from ..errors import SizeError
from ..search.core_search import CoreSearch
from ..search.root_record import RootRecord
from ..search.run import HolesUnknown, Run
from ..search.stages.nodes import reduce_problem
from ..system.limits import Exhausted, MemoryShort, Stopped
from .ties import tie_breaks


def run_pipeline(run: Run) -> None:
    """Solve, leaving all that is found in `run`."""
    search_through(run)
    for stage in tie_breaks(run):
        search_through(stage)


def search_through(run: Run) -> None:
    """Look for the best tour by one objective, until no better one is left or a limit is reached."""
    try:
        _search(run)
    except HolesUnknown:
        # The incumbent and the bound rest on no such claim, and stay. The root is that of the graph without holes.
        run.root, run.bounds.root_bound, run.bounds.root_finished = RootRecord(), None, False
        search_through(run)
    except Exhausted:
        run.bounds.close()
    except (MemoryShort, MemoryError, SizeError) as shortage:
        run.note_shortage(shortage)
    except Stopped:
        pass
    run.audit.conclude()


def _search(run: Run) -> None:
    try:
        search = prepared(run)
        search.find_tours()
        search.narrow_windows()
        search.checkpoint("bound")
        search.run_engine()
        run.bounds.check_open()
    finally:
        run.cores.withdraw_all()


def prepared(run: Run) -> CoreSearch:
    """Apply the node rules. Buckets wait until an engine asks for them."""
    run.limits.checkpoint()
    problem = run.whole = reduce_problem(run, run.translation.problem(), whole=True)
    run.sizes = int(problem.allowed.sum()), None, None
    return CoreSearch(run, problem)
