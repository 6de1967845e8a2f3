/* How fast rows are read, from a file in the page cache to a finished graph. Memory is not kept
 * warm here, since a command reads its file once. */
#include "bench/bench.h"

#include <cinttypes>
#include <unistd.h>

extern "C" {
#include "formats/format.h"
}

namespace {

struct spelling {
    const char *what, *head;
    std::function<void(FILE *, uint32_t, uint64_t, uint64_t)> put;
    const char *columns;
    bool gives_buckets;
};

void measure(const spelling &rows, const ckl_graph &graph) {
    FILE *file = std::tmpfile();
    bench::require(file != nullptr, "no temporary file");
    std::fputs(rows.head, file);
    for (uint32_t key = 0; key < graph.keys; key++)
        rows.put(file, key, ckl_key_buckets(&graph, key)[0], ckl_key_buckets(&graph, key)[1]);
    std::fflush(file);
    const double megabytes = 1e-6 * static_cast<double>(std::ftell(file));
    const std::string path = "/dev/fd/" + std::to_string(fileno(file));
    ckl_read_options options{};
    options.columns = rows.columns;
    options.buckets = rows.gives_buckets ? graph.buckets : 0;
    const auto read = [&] {
        ckl_document document{};
        ckl_error error;
        lseek(fileno(file), 0, SEEK_SET);
        bench::require(ckl_document_read(path.c_str(), &options, &document, &error) == CKL_OK,
                       error.message);
        bench::require(document.graph.keys == graph.keys && document.graph.arity == 2,
                       "another graph was read");
        ckl_document_release(&document);
    };
    bench::at_least(rows.what, megabytes / bench::race({read}, 3)[0], 100);
    std::fclose(file);
}

} // namespace

int main() {
    const ckl_model model = bench::model("buckets=4e6 load=0.45");
    ckl_graph graph{};
    ckl_error error;
    bench::require(ckl_model_graph(&model, 0, &graph, &error) == CKL_OK, error.message);
    const auto plain = [](FILE *file, uint32_t, uint64_t one, uint64_t other) {
        std::fprintf(file, "%" PRIu64 " %" PRIu64 "\n", one, other);
    };
    const uint64_t odd = 0x9e3779b97f4a7c15;
    const spelling spellings[] = {
        {"plain numbers, with --buckets", "", plain, nullptr, true},
        {"plain numbers", "", plain, nullptr, false},
        {"64-bit labels", "",
         [&](FILE *file, uint32_t key, uint64_t one, uint64_t other) {
             plain(file, key, one * odd, other * odd);
         },
         nullptr, false},
        {"CSV with CRLF, a key column and --columns", "key,h1,h2\r\n",
         [](FILE *file, uint32_t key, uint64_t one, uint64_t other) {
             std::fprintf(file, "user%u,%" PRIu64 ",%" PRIu64 "\r\n", key, one, other);
         },
         "h1,h2", false},
        {"quoted, with decimals", "",
         [](FILE *file, uint32_t, uint64_t one, uint64_t other) {
             std::fprintf(file, "\"%" PRIu64 ".0\";\"%" PRIu64 ".0\"\n", one, other);
         },
         nullptr, false},
        {"names", "",
         [](FILE *file, uint32_t, uint64_t one, uint64_t other) {
             std::fprintf(file, "shelf%" PRIu64 "\tshelf%" PRIu64 "\n", one, other);
         },
         nullptr, false}};
    std::printf("Reading %u rows, in MB/s\n", graph.keys);
    for (const spelling &rows : spellings)
        measure(rows, graph);
    ckl_graph_release(&graph);
}
