"""DuckDB, SQLite and a throw-away PostgreSQL on loopback, each behind one function that runs a query on a table."""

import os
import shutil
import socket
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd
import psycopg
from psycopg import sql

_TYPES = {"b": "boolean", "i": "bigint", "f": "double precision", "m": "interval", "M": "timestamp"}


def spoiled(table):
    "`table` with gaps, new levels, levels in another case and one empty row."
    rng, table = np.random.default_rng(0), table.reset_index(drop=True).copy()
    for name in table:
        if table[name].dtype.kind == "O":
            table[name] = table[name].mask(rng.random(len(table)) < 0.2, table[name].str.upper())
            table[name] = table[name].mask(rng.random(len(table)) < 0.01, "never seen")
        table[name] = table[name].mask((rng.random(len(table)) < 0.02) | (table.index == 5))
    return table


def _frame(cursor):
    return pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])


def in_duckdb(query, table, name):
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as database:
        database.execute("SET TimeZone = 'Asia/Kolkata'")  # no result may depend on it
        database.register(name, table)
        return database.execute(query).df()


def in_sqlite(query, table, name):
    with closing(sqlite3.connect(":memory:")) as database:
        table.to_sql(name, database, index=False)
        return _frame(database.execute(query))


def find_postgres():
    """The folder of PostgreSQL's server programs, or None. Debian keeps them off PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found and Path(found).resolve().parent


@contextmanager
def postgres():
    """A function like `in_duckdb`, for a new server."""
    programs, user = find_postgres(), "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    with TemporaryDirectory() as folder:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

        run("initdb", "--no-sync", "--auth=trust", "--username=tests", "--encoding=UTF8", "--locale=C")
        options = f"-h 127.0.0.1 -p {port} -k '' -c fsync=off -c timezone=Asia/Kolkata"
        run("pg_ctl", "start", "--wait", "--log", f"{folder}/log", "-o", options)
        try:
            with psycopg.connect(host="127.0.0.1", port=port, user="tests", dbname="postgres") as database:
                yield lambda query, table, name: _in_postgres(database, query, table, name)
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def _in_postgres(database, query, table, name):
    def declared(column, dtype):
        kind = "timestamptz" if getattr(dtype, "tz", None) else _TYPES.get(dtype.kind, "text")
        return sql.SQL("{} {}").format(sql.Identifier(str(column)), sql.SQL(kind))

    columns = sql.SQL(", ").join(declared(*pair) for pair in table.dtypes.items())
    with database.transaction(force_rollback=True), database.cursor() as cursor:
        cursor.execute(sql.SQL("CREATE TABLE {} ({})").format(sql.Identifier(name), columns))
        with cursor.copy(sql.SQL("COPY {} FROM STDIN").format(sql.Identifier(name))) as copy:
            for row in table.astype(object).where(table.notna(), None).itertuples(index=False, name=None):
                copy.write_row(row)
        return _frame(cursor.execute(query))
