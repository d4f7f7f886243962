"""Views, queries and relations: what DuckDB can tell of their order and of the files behind them."""
