"""The Spark engine. Nothing outside this package imports PySpark, and nothing in it does so until it is used."""
