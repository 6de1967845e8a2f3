/* Finds the first trial of a model that needs a stash, and looks at its graph.
 *
 *     cc library.c $(pkg-config --cflags --libs cuckoolab)
 */
#include <cuckoolab.h>

#include <inttypes.h>
#include <stdio.h>

int main(void) {
    ckl_error error;
    ckl_status status = CKL_OK;
    for (uint64_t trial = 0, stash = 0; status == CKL_OK && stash == 0; trial++) {
        ckl_graph *graph;
        uint64_t trees = 0, vertices = 0, edges = 0;
        status = ckl_graph_generate("model=partite buckets=1000 load=0.45", trial, &graph, &error);
        if (status == CKL_OK)
            status = ckl_graph_stash(graph, 1, &stash, &error);
        if (status == CKL_OK && stash > 0)
            status = ckl_graph_components(graph, &trees, NULL, NULL, NULL, &error);
        if (status == CKL_OK && stash > 0)
            status = ckl_graph_core(graph, 2, &vertices, &edges, &error);
        if (status == CKL_OK && stash > 0)
            printf("trial %" PRIu64 ": stash %" PRIu64 ", %" PRIu64 " trees, %" PRIu64
                   " keys in the 2-core\n",
                   trial, stash, trees, edges);
        ckl_graph_free(graph);
    }
    if (status != CKL_OK)
        fprintf(stderr, "%s\n", error.message);
    return status != CKL_OK;
}
