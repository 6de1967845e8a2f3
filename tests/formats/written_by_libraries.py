"""Writes graphs as networkx, igraph, pandas, SciPy and NumPy do by default, and reads each file.

A file in RIGHT must give the graph that was written. Any other must give that graph, a caution or a
refusal, and the flag that those name must then give the graph."""

import itertools
import json
import random
import re
import subprocess
import sys
import warnings
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io


def dump(value, path):
    with open(path, "w") as file:
        json.dump(value, file)


def of_igraph(graph):
    made = igraph.Graph.from_networkx(graph)
    made.vs["name"] = [str(node) for node in graph]
    return made


def frame(graph):
    return pd.DataFrame(list(graph.edges))


def weights(graph):
    return list(graph.edges(data="weight")) if nx.is_weighted(graph) else list(graph.edges)


def pattern(graph):
    return nx.to_numpy_array(graph, weight=None)


RIGHT = {
    "nx.edgelist": nx.write_edgelist,
    "nx-edges.txt": nx.write_edgelist,
    "nx-bare.txt": lambda g, path: nx.write_edgelist(g, path, data=False),
    "nx.gml": nx.write_gml,
    "nx.graphml": nx.write_graphml,
    "nx.net": nx.write_pajek,
    "nx-links.json": lambda g, path: dump(nx.node_link_data(g), path),
    "nx-edges.json": lambda g, path: dump(list(g.edges(data=True)), path),
    "igraph.edgelist": lambda g, path: of_igraph(g).write_edgelist(path),
    "igraph.ncol": lambda g, path: of_igraph(g).write_ncol(path),
    "igraph.gml": lambda g, path: of_igraph(g).write_gml(path),
    "igraph.graphml": lambda g, path: of_igraph(g).write_graphml(path),
    "igraph.net": lambda g, path: of_igraph(g).write_pajek(path),
    "igraph.dimacs": lambda g, path: of_igraph(g).write_dimacs(path, 0, 1, [1] * g.size()),
    "igraph-matrix.txt": lambda g, path: of_igraph(g).write_adjacency(path),
    "pandas.csv": lambda g, path: frame(g).to_csv(path),
    "pandas.txt": lambda g, path: frame(g).to_string(path),
    "pandas-values.json": lambda g, path: frame(g).to_json(path, orient="values"),
    "pandas-records.json": lambda g, path: frame(g).to_json(path, orient="records"),
    "pandas-split.json": lambda g, path: frame(g).to_json(path, orient="split"),
    "pandas-matrix.csv": lambda g, path: nx.to_pandas_adjacency(g, weight=None).to_csv(path),
    "pandas-bare-matrix.csv": lambda g, path: pd.DataFrame(pattern(g)).to_csv(path, index=False),
    "numpy-matrix.txt": lambda g, path: np.savetxt(path, pattern(g)),
    "numpy-matrix.json": lambda g, path: dump(pattern(g).tolist(), path),
    "numpy-edges.txt": lambda g, path: np.savetxt(path, of_igraph(g).get_edgelist()),
    "scipy-sparse.mtx": lambda g, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(g)),
    "scipy-dense.mtx": lambda g, path: scipy.io.mmwrite(path, pattern(g).astype(np.uint64)),
}
NOT_SILENT = {
    "nx-weighted.edgelist": nx.write_weighted_edgelist,
    "nx-weighted.txt": nx.write_weighted_edgelist,
    "nx-adjacency.txt": nx.write_adjlist,
    "nx-multiline.txt": nx.write_multiline_adjlist,
    "nx.gexf": nx.write_gexf,
    "nx-lists.json": lambda g, path: dump(nx.to_dict_of_lists(g), path),
    "nx-adjacency.json": lambda g, path: dump(nx.adjacency_data(g), path),
    "nx-weights.json": lambda g, path: dump(weights(g), path),
    "igraph.lgl": lambda g, path: of_igraph(g).write_lgl(path),
    "igraph-blocks.txt": lambda g, path: of_igraph(g).write_lgl(path),
    "igraph.dot": lambda g, path: of_igraph(g).write_dot(path),
    "pandas-bare.csv": lambda g, path: frame(g).to_csv(path, index=False),
    "pandas-edges.csv": lambda g, path: nx.to_pandas_edgelist(g).to_csv(path),
    "pandas.json": lambda g, path: frame(g).to_json(path),
    "pandas-weights.csv": lambda g, path: nx.to_pandas_adjacency(g).to_csv(path),
    "numpy-weights.txt": lambda g, path: np.savetxt(path, nx.to_numpy_array(g)),
}


def graphs():
    draw = random.Random(1)
    kinds = (None, lambda: draw.randint(1, 9), draw.random)
    for (size, is_named), weight in itertools.product(((40, False), (90, True)), kinds):
        graph = nx.gnm_random_graph(size, 3 * size, seed=size)
        for _, _, attributes in graph.edges(data=True) if weight else ():
            attributes["weight"] = weight()
        yield nx.relabel_nodes(graph, lambda node: f"n{node}") if is_named else graph


def shape(edges):
    """What does not depend on the labels: the degrees at the ends of each edge."""
    degree = Counter(node for edge in edges for node in edge)
    return sorted(sorted(degree[node] for node in edge) for edge in edges)


def read(path, flags):
    """The keys, and all that was said in warning."""
    done = subprocess.run(
        ["cuckoolab", "generate", path, *flags], capture_output=True, text=True, check=False
    )
    warnings = [line for line in done.stderr.splitlines() if "Read as" not in line]
    return [line.split() for line in done.stdout.splitlines()], " ".join(warnings)


def fault(path, graph):
    keys, warning = read(path, [])
    if shape(keys) == shape(graph.edges):
        return None
    if path in RIGHT or not warning:
        return f"misread: {warning or 'in silence'}"
    flag = re.search(r"--(columns|skip-lines|from|labels) [\w,-]+", warning)
    if flag and not flag[0].endswith(" if"):
        keys, _ = read(path, flag[0].split())
        if shape(keys) != shape(graph.edges):
            return f"still misread after: {warning}"
    return None


def main():
    warnings.simplefilter("ignore")
    faults = checked = 0
    for graph, (path, write) in itertools.product(graphs(), {**RIGHT, **NOT_SILENT}.items()):
        write(graph, path)
        found = fault(path, graph)
        checked += 1
        if found:
            faults += 1
            print(f"{path} of {list(graph.edges(data=True))[0]}: {found}")
    print(f"{faults} faults in {checked} files")
    sys.exit(faults > 0 or checked == 0)


main()
