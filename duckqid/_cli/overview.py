"""What `duckqid --help` prints. It is plain text, so that showing it needs no library."""

HELP = """\
Usage: duckqid COMMAND SOURCE [OPTIONS]

  Which few columns identify the rows of this table?

  SOURCE is a file (CSV, Parquet, JSON, Excel), a glob, a folder, - for standard
  input, or one SELECT. With --database it is a table or view. The exit status
  is 0, or 1 for a negative verdict, 2 for bad input, and 3 when the time ran
  out with no answer.

Before a release:
  find             A few columns that tell nearly all rows apart.
  find-all         Every minimal set of such columns.
  rank             The sets of columns that single out the most rows.
  risk             The risk of re-identification through some columns.
  risky-rows       The rows at risk, and the columns that single each out.
  anonymize        Coarsen values until no row stands out, and write the rows.
  mask             The most columns that can be published as they are.
  report           One HTML page on all of that.

Keys:
  find-key         A smallest key, confirmed on all rows.
  find-all-keys    Every minimal key.
  find-table-keys  The key of every table of a database or a folder.
  duplicates       The values that keep some columns from being a key.
  measure          The groups and unique rows of some columns.

From a sample:
  check            Whether some columns could be a key.
  estimate         The pairs of rows that some columns do not tell apart.
  sketch           A saved sample that answers later, without the table.
  sample-size      The rows to sample from a table of so many columns.

Other:
  sql              The macros, to .read in the DuckDB CLI.
  --version        The version.

Examples:
  duckqid rank people.csv
  duckqid anonymize people.csv --columns zip,birth_year,sex -o release.csv
  duckqid find-key orders --database shop.duckdb
  duckqid find-table-keys postgresql://host/shop
  duckqid anonymize --help"""
