"""`anonymize` on Spark with a carried amount, which makes nearly every row a group of its own."""

import tempfile
import time
from pathlib import Path

import duckqid
from benchmarks import harness
from benchmarks.spark import cluster, traffic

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
        jobs, _, sent = traffic(spark.sparkContext, "release")
        assert release.risk is not None
        assert spark.read.parquet(output).count() == release.risk.rows
    figures = [f"{rows:,}", f"{release.risk.k:,}", f"{release.suppressed_rows:,}", jobs, sent, harness.seconds(seconds)]
    return "\n\n".join(
        [
            "`anonymize` judges an age, a sex and one of 200 regions at `min_k=100`, and carries an amount. It ran "
            "once, on the same cluster.",
            harness.table(["rows", "k", "left out", "jobs", "to the driver", "time"], [figures]),
        ]
    )
