import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from assembler.studies.pools import map_in_order


def test_a_restarted_pool_keeps_its_initializer_and_start_method(tmp_path):
    """Built-in functions only, which a spawned process can find."""
    tasks = [f"__import__('os').{call}" for call in ("_exit(1)", "getcwd()")]
    tasks.append("type(__import__('multiprocessing').current_process()).__name__")
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), os.chdir, (tmp_path,)
    ) as pool:
        _, folder, kind = (result for _, result, _ in map_in_order(eval, tasks, pool))
    assert (Path(folder), kind) == (tmp_path, "SpawnProcess")
