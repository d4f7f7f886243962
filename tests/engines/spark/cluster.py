"""A Spark session for tests: two executor processes on loopback, or else a Spark Connect server there."""

import os
import shutil
import socket
import sys
from contextlib import chdir, contextmanager
from pathlib import Path

import pytest

#: For every test that needs Spark. One worker runs them all, so that there is one cluster.
ON_SPARK = [
    pytest.mark.xdist_group("spark"),
    # Each is PySpark's own: it supports pandas 3 only in part, and leaves sockets to the garbage collector.
    pytest.mark.filterwarnings("ignore:PySpark does not yet fully support pandas:FutureWarning"),
    pytest.mark.filterwarnings("ignore:unclosed <socket:ResourceWarning"),
]

CONNECT = bool(os.environ.get("DUCKQID_TEST_CONNECT"))
classic_only = pytest.mark.skipif(CONNECT, reason="a Spark Connect client neither starts nor sees the cluster")

_SETTINGS = {
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.ui.liveUpdate.period": "0",
    "spark.log.level": "OFF",
    "spark.sql.shuffle.partitions": "2",
    "spark.locality.wait": "0",
    # The tables are tiny, so a thorough compiler would only take the cores from them.
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
}


def on_spark(test):
    for mark in ON_SPARK:
        test = mark(test)
    return test


def environment(folder):
    """The variables that Spark needs. Skips the test where Spark cannot run."""
    pyspark = pytest.importorskip("pyspark", reason="PySpark is not installed: pip install '.[spark]'")
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        pytest.skip("Java is not installed, and Spark needs Java 17 or later")
    for part in ("bin", "jars", "python"):  # executors write under Spark's home, so it gets one of its own
        (folder / part).symlink_to(Path(pyspark.__file__).with_name(part))
    return {
        "SPARK_HOME": str(folder),
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_LOCAL_IP": "127.0.0.1",
        "PYSPARK_PYTHON": sys.executable,
    }


@contextmanager
def session(folder, master="local-cluster[2,1,1024]"):
    variables = environment(folder)
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master(master).config(map=_SETTINGS)
    if CONNECT:
        port = _free_port()
        builder = builder.config("spark.plugins", "org.apache.spark.sql.connect.SparkConnectPlugin")
        builder = builder.config("spark.connect.grpc.binding.address", "127.0.0.1")
        builder = builder.config("spark.connect.grpc.binding.port", port)
    with pytest.MonkeyPatch.context() as patch, chdir(folder):
        for name, value in variables.items():
            patch.setenv(name, value)
        classic = builder.getOrCreate()
    gateway = SparkContext._gateway
    try:
        if CONNECT:
            with SparkSession.builder.remote(f"sc://127.0.0.1:{port}").create() as remote:
                yield remote
        else:
            yield classic
    finally:
        classic.stop()
        gateway.shutdown()
        gateway.proc.stdin.close()
        gateway.proc.wait()
        SparkContext._gateway = SparkContext._jvm = None  # so that a later session starts a JVM of its own
        os.environ.pop("SPARK_CONNECT_MODE_ENABLED", None)


@contextmanager
def settings(spark, values):
    try:
        for name, value in values.items():
            spark.conf.set(name, value)
        yield
    finally:
        for name in values:
            spark.conf.unset(name)


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]
