/* The live table against libcuckoo's locked_table and absl::flat_hash_map, all reserved, with
 * random 64-bit keys. Ours is called through its C interface; the peers are inlined. Floors
 * show how much of a target is left once the key is hashed and the memory has answered. */
#include "bench/bench.h"

#include <absl/container/flat_hash_map.h>
#include <libcuckoo/cuckoohash_map.hh>
#include <memory>
#include <random>

extern "C" {
#include "base/memory.h"
#include "table/hashing.h"
}

namespace {

using keys_t = std::vector<uint64_t>;

struct ours {
    ckl_table *table = nullptr;
    explicit ours(size_t keys) {
        bench::require(ckl_table_new(nullptr, &table, nullptr) == CKL_OK &&
                           ckl_table_reserve(table, keys, nullptr) == CKL_OK,
                       "reserve");
    }
    ours(const ours &) = delete;
    ~ours() {
        ckl_table_free(table);
    }
    void put(uint64_t key, uint64_t value) {
        bench::require(ckl_table_put(table, key, value, nullptr) == CKL_OK, "put");
    }
    uint64_t get(uint64_t key) const {
        uint64_t value;
        return ckl_table_get(table, key, &value) ? value : 0;
    }
};

struct cuckoo_peer {
    libcuckoo::cuckoohash_map<uint64_t, uint64_t> map;
    decltype(map)::locked_table locked;
    explicit cuckoo_peer(size_t keys) : map(keys), locked(map.lock_table()) {}
    void put(uint64_t key, uint64_t value) {
        locked.insert(key, value);
    }
    uint64_t get(uint64_t key) const {
        const auto found = locked.find(key);
        return found == locked.end() ? 0 : found->second;
    }
};

struct absl_peer {
    absl::flat_hash_map<uint64_t, uint64_t> map;
    explicit absl_peer(size_t keys) {
        map.reserve(keys);
    }
    void put(uint64_t key, uint64_t value) {
        map.insert_or_assign(key, value);
    }
    uint64_t get(uint64_t key) const {
        const auto found = map.find(key);
        return found == map.end() ? 0 : found->second;
    }
};

/* Less than a table can do: an array of cells, on the same kind of pages as ours, behind one call.
 * It hashes the key as ours must, and reads a word from each of `lines` cells. It compares nothing
 * and moves no key. One line is the floor for any table, and two for one that has to look in both
 * of a key's places. */
template <int lines, size_t cell_words> struct floor_table {
    size_t cells;
    ckl_hashing hashing{};
    uint64_t *words;
    /* Volatile, so that the calls stay calls. */
    bool (*volatile getter)(const floor_table *, uint64_t, uint64_t *) = read;
    void (*volatile putter)(floor_table *, uint64_t, uint64_t) = write;

    explicit floor_table(size_t bytes) : cells(bytes / sizeof *words / cell_words) {
        hashing.choices = lines;
        ckl_hashing_divide(&hashing, static_cast<uint32_t>(cells), true);
        words = static_cast<uint64_t *>(ckl_alloc_aligned(cells * cell_words, sizeof *words));
        bench::require(words != nullptr, "no memory for a floor");
        clear();
    }
    floor_table(const floor_table &) = delete;
    ~floor_table() {
        std::free(words);
    }
    /* Leaves the array as warm as a table that has just been reserved. */
    floor_table &clear() {
        std::fill_n(words, cells * cell_words, 0);
        return *this;
    }
    /* The first cell, and in `seen` the words read. They are always 0. */
    uint64_t *visit(uint64_t key, uint64_t *seen) const {
        uint64_t fraction = ckl_hash_value(&hashing, key);
        uint64_t *first = words + ckl_multiply_wide(&fraction, &hashing.size[0]) * cell_words;
        uint64_t word = *first;
        if (lines == 2) {
            const auto second = hashing.start[1] + ckl_multiply_wide(&fraction, &hashing.size[1]);
            word |= words[second * cell_words];
        }
        *seen = word;
        return first;
    }
    static bool read(const floor_table *table, uint64_t key, uint64_t *value) {
        table->visit(key, value);
        return true;
    }
    static void write(floor_table *table, uint64_t key, uint64_t value) {
        uint64_t seen;
        uint64_t *slot = table->visit(key, &seen);
        slot[seen + 1] = key;
        slot[seen + 2] = value;
    }
    void put(uint64_t key, uint64_t value) {
        putter(this, key, value);
    }
    uint64_t get(uint64_t key) const {
        uint64_t value;
        return getter(this, key, &value) ? value : 0;
    }
};

template <size_t cell_words> struct floors {
    floor_table<1, cell_words> one_line;
    floor_table<2, cell_words> two_lines;
    explicit floors(size_t bytes) : one_line(bytes), two_lines(bytes) {}
};

/* `seconds` are those of ours, libcuckoo, absl, the floor of one line and that of two. */
void print_floors(const std::vector<double> &seconds, double to_nanoseconds) {
    for (size_t lines = 1; lines <= 2; lines++) {
        const double least = seconds[2 + lines];
        std::printf("    floor of %s: %.1f ns, %.2f times libcuckoo's speed, %.2f of absl's time\n",
                    lines == 1 ? "one line" : "two lines", least * to_nanoseconds,
                    seconds[1] / least, least / seconds[2]);
    }
}

/* A key's value is the key, so that every side's answers can be checked by one sum. */
struct queries {
    keys_t keys;
    uint64_t sum = 0;
};

template <class Table> double put_all(Table &table, const keys_t &keys) {
    const double start = bench::thread_seconds();
    for (const uint64_t key : keys)
        table.put(key, key);
    return bench::thread_seconds() - start;
}

/* Returns the seconds that the insertions took, without those of reserving. */
template <class Table> double fill(std::unique_ptr<Table> &table, const keys_t &keys) {
    table.reset();
    table = std::make_unique<Table>(keys.size());
    return put_all(*table, keys);
}

template <class Table> std::function<void()> asking(const Table &table, const queries &asked) {
    return [&] {
        uint64_t sum = 0;
        for (const uint64_t key : asked.keys)
            sum += table.get(key);
        bench::require(sum == asked.sum, "a look-up is wrong");
    };
}

void ask_in_batches(const ours &table, const queries &asked) {
    constexpr size_t batch = 1000;
    uint64_t sum = 0;
    for (size_t at = 0; at < asked.keys.size(); at += batch) {
        uint64_t values[batch] = {};
        ckl_table_get_many(table.table, &asked.keys[at], std::min(batch, asked.keys.size() - at),
                           values, nullptr);
        for (const uint64_t value : values)
            sum += value;
    }
    bench::require(sum == asked.sum, "a batched look-up is wrong");
}

void compare(size_t count, int fill_rounds, int query_rounds) {
    std::mt19937_64 random(count);
    keys_t keys(count);
    std::generate(keys.begin(), keys.end(), std::ref(random));
    queries hits, misses;
    for (size_t i = 0; i < 2000000; i++) {
        hits.keys.push_back(keys[random() % count]);
        hits.sum += hits.keys.back();
        misses.keys.push_back(random());
    }

    auto table = std::make_unique<ours>(count);
    std::unique_ptr<cuckoo_peer> cuckoo;
    std::unique_ptr<absl_peer> flat;
    /* Hits and insertions need a bucket, but a miss only tags. The floors are made once, so that no
     * peer inherits their huge pages. */
    const size_t slots = 4 * ckl_table_statistic(table->table, CKL_STAT_BUCKETS);
    floors<8> in_buckets(16 * slots);
    const floors<1> in_tags(slots);
    std::vector<double> put(5, 1e300);
    for (int round = 0; round < fill_rounds; round++) {
        put[0] = std::min(put[0], fill(table, keys));
        put[1] = std::min(put[1], fill(cuckoo, keys));
        put[2] = std::min(put[2], fill(flat, keys));
        put[3] = std::min(put[3], put_all(in_buckets.one_line.clear(), keys));
        put[4] = std::min(put[4], put_all(in_buckets.two_lines.clear(), keys));
    }
    const double per_key = 1e9 / static_cast<double>(count);
    std::printf("%zu keys\n  insertions, ns: ours %.1f, libcuckoo %.1f, absl %.1f\n", count,
                put[0] * per_key, put[1] * per_key, put[2] * per_key);
    print_floors(put, per_key);
    bench::at_least("insertions: speed over libcuckoo's", put[1] / put[0], 2);

    for (const queries *asked : {&hits, &misses}) {
        const bool are_hits = asked == &hits;
        const std::string what = are_hits ? "hits" : "misses";
        const queries blanks = {asked->keys, 0};
        const auto get = bench::race(
            {asking(*table, *asked), asking(*cuckoo, *asked), asking(*flat, *asked),
             are_hits ? asking(in_buckets.one_line, blanks) : asking(in_tags.one_line, blanks),
             are_hits ? asking(in_buckets.two_lines, blanks) : asking(in_tags.two_lines, blanks),
             [&] { ask_in_batches(*table, *asked); }},
            query_rounds);
        const double each = 1e9 / static_cast<double>(asked->keys.size());
        std::printf("  %s, ns: ours %.1f, batched %.1f, libcuckoo %.1f, absl %.1f\n", what.c_str(),
                    get[0] * each, get[5] * each, get[1] * each, get[2] * each);
        print_floors(get, each);
        bench::at_least(what + ": speed over libcuckoo's", get[1] / get[0], 3);
        bench::at_most(what + ": time over absl's", get[0] / get[2], 1.25);
    }
    const auto bytes = static_cast<double>(ckl_table_statistic(table->table, CKL_STAT_BYTES));
    bench::at_most("bytes per key", bytes / static_cast<double>(count), 19);
}

} // namespace

int main() try {
    bench::keep_memory_warm();
    compare(100000, 40, 9);
    compare(10000000, 3, 5);
} catch (const std::exception &failure) {
    bench::require(false, failure.what());
}
