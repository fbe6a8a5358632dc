"""topics_peer.py EDGES.csv: counts the typed paths and triangles of three nodes with DuckDB, and prints totals."""

import sys

import duckdb


def main() -> None:
    duckdb.execute("create table e as select * from read_csv(?, names = ['a', 'b', 'ta', 'tb'])", [sys.argv[1]])
    duckdb.execute("create table h as select * from e union all select b, a, tb, ta from e")
    paths = """select x.ta, least(x.tb, y.tb), greatest(x.tb, y.tb), count(*)
               from h x join h y on x.a = y.a and x.b < y.b group by all"""
    triangles = """select list_sort([x.ta, x.tb, y.tb]), count(*)
                   from e x join e y on x.b = y.a join e z on z.a = x.a and z.b = y.b group by all"""
    print(*(sum(row[-1] for row in duckdb.execute(query).fetchall()) for query in (paths, triangles)))


if __name__ == "__main__":
    main()
