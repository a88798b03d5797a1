"""Mutation testing of the algorithm's modules with cosmic-ray: `make mutation`.

It works on a copy in build/mutation, and goes on where it stopped. Delete that folder to start
anew. Mutants inside contracts and annotations are skipped: those are not the algorithm.
"""

import ast
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

from cosmic_ray.work_db import use_db
from cosmic_ray.work_item import TestOutcome, WorkerOutcome, WorkResult

ROOT = Path(__file__).parent.parent
COPY = ROOT / "build" / "mutation"
MODULES = [
    *("major", "critical", "choices", "waiting", "forwarding", "serving", "active_cover"),
    *("algorithm", "lazy/pieces", "lazy/backlog", "lazy/counters", "lazy/forecast"),
    *("memoryless", "bookkeeping", "lazy/memoryless", "lazy/history"),
    *("lazy/outlook", "lazy/simulation", "lazy/flows", "lazy/solo"),
]
# Tests, the quick ones first, with their CPU seconds. A mutant that loops is stopped by those or by
# memory, not by the clock, so that a busy machine kills none.
STAGES = [
    (("example_traces", "forwarding", "waiting", "serving", "lazy", "memoryless"), 15),
    (("critical", "major", "penalty", "active_cover", "algorithm", "k_servers", "solo"), 30),
]
# Of the replacements for an operator, those that a person might write. The rest mostly crash.
OPERATORS = (
    *("AddNot", "NumberReplacer", "ZeroIterationForLoop", "Delete_Not", "Delete_USub"),
    *("AndWithOr", "OrWithAnd", "TrueWithFalse", "FalseWithTrue", "BreakWithContinue"),
    *("_Add_Sub", "_Sub_Add", "_Mul_Div", "_Div_Mul", "_BitOr_BitAnd"),
    *("_Lt_LtE", "_LtE_Lt", "_Gt_GtE", "_GtE_Gt", "_Lt_Gt", "_Gt_Lt", "_LtE_GtE", "_GtE_LtE"),
    *("_Eq_NotEq", "_NotEq_Eq", "_Is_IsNot", "_IsNot_Is"),
)


def configuration():
    paths = [f"reference/osd/{module}.py" for module in MODULES]
    stages = " && ".join(
        f"(ulimit -t {seconds} -v 2000000; {sys.executable} -m pytest -x -q --tb=no "
        f"{' '.join(f'tests/osd/test_{name}.py' for name in names)})"
        for names, seconds in STAGES
    )
    return f"""
        [cosmic-ray]
        module-path = {paths}
        excluded-modules = []
        timeout = 1800
        test-command = "bash -c '{stages}'"
        distributor.name = "local"
    """


def left_out(path):
    """The spans of decorators, annotations, and the helpers that only contracts call."""
    nodes = list(ast.walk(ast.parse((COPY / path).read_text())))
    parts = [part for node in nodes for part in getattr(node, "decorator_list", ())]
    in_contracts = {n.id for part in parts for n in ast.walk(part) if isinstance(n, ast.Name)}
    for node in nodes:
        parts += filter(None, (getattr(node, "annotation", None), getattr(node, "returns", None)))
        if isinstance(node, ast.FunctionDef) and node.name[0] == "_" and node.name in in_contracts:
            parts.append(node)
    return [((p.lineno, p.col_offset - 1), (p.end_lineno, p.end_col_offset)) for p in parts]


def cosmic_ray(*arguments):
    environment = os.environ | {
        "PYTHONPATH": "reference:proofs_check",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "OSD_TEST_EXAMPLES": "15",
        "OSD_TEST_NO_SHRINK": "1",
    }
    command = [Path(sys.executable).with_name("cosmic-ray"), *arguments]
    subprocess.run(command, cwd=COPY, env=environment, check=True)


def prepare():
    for name in ("reference", "proofs_check", "tests"):
        shutil.copytree(ROOT / name, COPY / name)
    shutil.copy(ROOT / "pyproject.toml", COPY)
    (COPY / "mutation.toml").write_text(configuration())
    cosmic_ray("baseline", "mutation.toml")
    cosmic_ray("init", "mutation.toml", "session.sqlite")
    with use_db(COPY / "session.sqlite") as session:
        spans = {m: left_out(f"reference/osd/{m}.py") for m in MODULES}
        skipped = []
        for item in session.pending_work_items:
            (mutation,) = item.mutations
            module = mutation.module_path.relative_to("reference/osd").with_suffix("").as_posix()
            inside = any(start <= mutation.start_pos < end for start, end in spans[module])
            if inside or not mutation.operator_name.endswith(OPERATORS):
                skipped.append(item.job_id)
        session.set_multiple_results(skipped, WorkResult(worker_outcome=WorkerOutcome.SKIPPED))


def main():
    if not COPY.exists():
        prepare()
    cosmic_ray("exec", "mutation.toml", "session.sqlite")
    outcomes = Counter()
    with use_db(COPY / "session.sqlite") as session:
        for item, result in session.completed_work_items:
            outcomes[result.test_outcome] += 1
            if result.test_outcome == TestOutcome.SURVIVED:
                (mutation,) = item.mutations
                changed = [line for line in result.diff.splitlines() if line.startswith("+")]
                print(f"{mutation.module_path}:{mutation.start_pos[0]}:", changed[-1][1:].strip())
    killed, survived = outcomes[TestOutcome.KILLED], outcomes[TestOutcome.SURVIVED]
    print(f"killed {killed} of {killed + survived}")


if __name__ == "__main__":
    main()
