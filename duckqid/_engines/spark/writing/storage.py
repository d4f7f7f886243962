"""A hidden draft beside an output, and the way to rename or remove it. Spark itself has none."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any, Protocol

from duckqid._base.errors import SourceError
from duckqid._base.session import fresh_name
from duckqid._engines.spark import jobs
from duckqid._engines.spark.reading.locating import escaped


class Storage(Protocol):
    #: Where Spark is to write. It lies in the nearest folder that exists, so that a failure leaves no new one.
    draft: str

    def is_taken(self) -> bool:
        """Whether something has the output's name."""

    def publish(self) -> None:
        """Give the draft the output's name."""

    def discard(self) -> None:
        """Remove the draft, if it is there."""


def location(path: Path) -> str:
    """A `Path` drops one of the slashes of a URL.

    >>> location(Path("s3a://bucket/safe.parquet"))
    's3a://bucket/safe.parquet'
    """
    scheme, is_url, rest = path.as_posix().partition(":/")
    if not is_url or not scheme.isalnum() or len(scheme) == 1:
        return str(path.expanduser().absolute())
    return f"/{rest}" if scheme == "file" else f"{scheme}://{rest}"


def storage_of(spark: Any, target: str) -> Storage | None:
    """None for a Connect client that cannot reach the folder that its server writes to."""
    if not jobs.is_connect(spark):
        return _Hadoop(spark, target)
    if "://" in target:
        return None
    folder = next(folder for folder in Path(target).parents if folder.exists())
    return _SharedDisk(Path(target), folder) if _is_shared(spark, folder) else None


class _Hadoop:
    """Any file system that the driver of a classic session can reach."""

    def __init__(self, spark: Any, target: str) -> None:
        self._target = spark._jvm.org.apache.hadoop.fs.Path(target)
        self._system = self._target.getFileSystem(spark._jsparkSession.sessionState().newHadoopConf())
        self._is_link = Path(target).is_symlink()  # Hadoop does not see one that leads nowhere
        folder = self._target.getParent()
        while not folder.isRoot() and not self._system.exists(folder):
            folder = folder.getParent()
        self._draft = spark._jvm.org.apache.hadoop.fs.Path(folder, _draft_name())
        self.draft: str = self._draft.toString()

    def is_taken(self) -> bool:
        return self._is_link or bool(self._system.exists(self._target))

    def publish(self) -> None:
        self._system.mkdirs(self._target.getParent())
        if not self._system.rename(self._draft, self._target):
            raise SourceError("the file system would not rename the draft; check your rights to the folder")

    def discard(self) -> None:
        self._system.delete(self._draft, True)


class _SharedDisk:
    """A folder that a Connect client and its server both see under one name."""

    def __init__(self, target: Path, folder: Path) -> None:
        self._target = target
        self.draft = str(folder / _draft_name())

    def is_taken(self) -> bool:
        return os.path.lexists(self._target)

    def publish(self) -> None:
        self._target.parent.mkdir(parents=True, exist_ok=True)
        Path(self.draft).rename(self._target)

    def discard(self) -> None:
        shutil.rmtree(self.draft, ignore_errors=True)


def _draft_name() -> str:
    return f".duckqid-{fresh_name()}"


def _is_shared(spark: Any, folder: Path) -> bool:
    """Whether the server sees a file that the client puts there."""
    from pyspark.errors import AnalysisException

    try:
        with tempfile.NamedTemporaryFile(prefix=".duckqid-", dir=folder) as marker:
            spark.read.format("binaryFile").load(escaped(marker.name)).inputFiles()
    except (OSError, AnalysisException):
        return False
    return True
