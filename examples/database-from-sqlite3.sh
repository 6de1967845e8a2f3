#!/usr/bin/env bash
# A run database needs nothing but the stock sqlite3 shell: first a question of our own, and then a
# named query with its parameter.
set -euo pipefail

cuckoolab run --buckets 1000 --load 0.40,0.45 --trials 2e4 --db example.db >/dev/null

sqlite3 -header -column example.db "
    SELECT r.load, sum(c.count) AS complex_components, max(c.vertices) AS largest
    FROM runs r JOIN component_distribution c ON c.run_id = r.id
    WHERE c.kind = 'complex' GROUP BY r.id"

cuckoolab query stash-distribution --sql |
    sqlite3 -header -column -cmd '.parameter set :run 2' example.db
