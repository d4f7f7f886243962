"""`anonymize` on Spark with a carried amount, which makes nearly every row a group of its own."""

import tempfile
import time
from pathlib import Path

import duckqid
from benchmarks import harness
from benchmarks.spark import cluster, sent_to_the_driver

ROWS = 20_000_000
_CELLS = [
    "int(18 + 80 * pow(rand(1), 2)) AS age",
    "if(rand(2) < 0.5, 'F', 'M') AS sex",
    "concat('R', int(200 * pow(rand(3), 3))) AS region",
    "round(exp(5 + randn(4)), 2) AS amount",
]


def run(folder: Path, rows: int = ROWS) -> str:
    with tempfile.TemporaryDirectory(dir=folder) as home, cluster(Path(home)) as spark:
        source, output = f"{home}/payments.parquet", f"{home}/release.parquet"
        spark.range(rows, numPartitions=8).selectExpr(*_CELLS).write.parquet(source)
        frame = spark.read.parquet(source)

        spark.sparkContext.setJobGroup("release", "anonymize")
        start = time.perf_counter()
        release = duckqid.anonymize(frame, ["age", "sex", "region"], min_k=100, carry="amount", output=output)
        seconds = time.perf_counter() - start
        sent = sent_to_the_driver(spark.sparkContext, "release")
        assert release.risk is not None
        assert spark.read.parquet(output).count() == release.risk.rows
    return harness.paragraph(
        f"On {rows:,} rows, `anonymize` judges an age, a sex and one of 200 regions at `min_k=100`, and carries an "
        f"amount. The executors write the release in {harness.seconds(seconds)}, and the driver gets {sent}."
    )
