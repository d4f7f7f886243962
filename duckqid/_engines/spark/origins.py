"""The files behind a frame. Spark's own `inputFiles` misses those behind a cache, a subquery or an RDD."""

import re
from dataclasses import dataclass
from typing import Any

from duckqid._engines.spark import jobs
from duckqid._engines.spark.plans import physical_operators

#: The leaves of a plan whose rows the user listed, and that have no file.
LISTED_ROWS = {"Range", "LocalRelation", "OneRowRelation"}

_OF_A_LIST = {"ParallelCollectionRDD", "PythonRDD", "MapPartitionsRDD"}
_HIDE_FILES = re.compile("InMemory|Subquery|^Scan$|BatchScan")


@dataclass(frozen=True)
class Origins:
    #: As URIs.
    files: list[str]
    #: Whether there is no other origin, such as an RDD, a checkpoint or a database, which may stand for any file.
    complete: bool


def origins_of(frame: Any) -> Origins:
    if jobs.is_connect(frame.sparkSession):
        return Origins(frame.inputFiles(), not any(map(_HIDE_FILES.search, physical_operators(frame))))
    plan = frame._jdf.queryExecution().analyzed()
    leaves = [leaf for tree in (plan, *_items(plan.subqueriesAll())) for leaf in _items(tree.collectLeaves())]
    scans = [leaf.relation() for leaf in leaves if _scans_files(leaf)]
    files = {*frame.inputFiles(), *(file for scan in scans for file in scan.inputFiles())}
    return Origins(sorted(files), all(_scans_files(leaf) or _has_no_file(leaf) for leaf in leaves))


def _scans_files(leaf: Any) -> bool:
    return bool(
        leaf.nodeName() == "LogicalRelation" and leaf.relation().getClass().getSimpleName() == "HadoopFsRelation"
    )


def _has_no_file(leaf: Any) -> bool:
    if leaf.nodeName() == "LogicalRDD":  # which is what classic Spark makes of the list given to `createDataFrame`
        return set(re.findall(r"(\w+RDD)\[\d+\]", leaf.rdd().toDebugString())) <= _OF_A_LIST
    return leaf.nodeName() in {*LISTED_ROWS, "CTERelationRef"}


def _items(sequence: Any) -> list[Any]:
    """Of a Scala sequence."""
    return [sequence.apply(index) for index in range(sequence.size())]
