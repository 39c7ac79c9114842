"""The DuckDB file: migrations, transactions and all the SQL."""
