/* A scene as Graphviz source. The legend is the graph's label, and lists only what is drawn. */
#include "report/scene.h"

#include "formats/escape.h"

#include <math.h>
#include <string.h>

enum { LONGEST_LABEL = 24, CAPTION_WIDTH = 84 };

/* Up to here keys are bent round the buckets in their way. Past it, the legend is set larger. */
enum { SMALL_SCENE = 150, TINY_SCENE = 40 };

/* Grey, with the blue and the vermilion of Okabe and Ito. */
static const struct {
    const char *name, *ink, *tint;
} kinds[] = {{"tree", "#707070", "#f0f0f0"},
             [CKL_IN_UNICYCLIC] = {"unicyclic component", "#0072b2", "#d4e9f7"},
             [CKL_IN_COMPLEX] = {"complex component", "#c44e00", "#fbe0cc"}};

static const struct {
    const char *name, *sign;
} shapes[] = {{"ellipse", "○"}, {"box", "□"},      {"diamond", "◇"},
              {"hexagon", "⬡"}, {"pentagon", "⬠"}, {"parallelogram", "▱"}};

static unsigned kind_of(unsigned marks) {
    return marks & (CKL_IN_UNICYCLIC | CKL_IN_COMPLEX);
}

static double pen_width(unsigned marks) {
    return marks & CKL_IN_CORE ? 3.4 : marks & CKL_IN_TWO_CORE ? 2 : 0.9;
}

static bool has_arrows(const ckl_scene *scene) {
    return scene->document->is_directed && ckl_graph_is_pairs(&scene->document->graph);
}

/* The length in bytes of the first `count` characters. */
static size_t prefix_length(const char *text, size_t count) {
    size_t at = 0;
    for (const size_t length = strlen(text); at < length && count; count--)
        at += CKL_MAX(ckl_utf8_length(text + at, length - at), 1);
    return at;
}

static void put_short(const char *text, ckl_text *out) {
    ckl_text kept = {0};
    const size_t length = prefix_length(text, LONGEST_LABEL);
    ckl_text_printf(&kept, "%.*s%s", (int)length, text, text[length] ? "…" : "");
    ckl_escape_dot(out, ckl_text_string(&kept));
    out->failed |= kept.failed;
    ckl_text_free(&kept);
}

static void put_label(const ckl_scene *scene, uint32_t bucket, ckl_text *out) {
    ckl_text label = {0};
    ckl_document_label_text(scene->document, bucket, &label);
    put_short(ckl_text_string(&label), out);
    out->failed |= label.failed;
    ckl_text_free(&label);
}

static void put_bucket(const ckl_scene *scene, uint32_t bucket, ckl_text *out) {
    const unsigned marks = scene->bucket_marks[bucket], kind = kind_of(marks);
    const bool solid = marks & CKL_IN_WITNESS;
    ckl_text_printf(out, "  b%u [label=\"", bucket);
    put_label(scene, bucket, out);
    ckl_text_printf(out, "%s", marks & CKL_IS_CUT ? " +" : "");
    ckl_text_printf(out, "\", shape=%s, color=\"%s\", fillcolor=\"%s\", penwidth=%g%s];\n",
                    shapes[ckl_document_table(scene->document, bucket) % CKL_COUNT(shapes)].name,
                    kinds[kind].ink, solid ? kinds[kind].ink : kinds[kind].tint,
                    CKL_MIN(pen_width(marks), 2), solid ? ", fontcolor=white" : "");
}

static bool is_small(const ckl_scene *scene) {
    return scene->drawn_buckets + scene->drawn_keys <= SMALL_SCENE;
}

/* A graph of a few buckets is drawn larger, so that it is a match for its legend. */
static double zoom(const ckl_scene *scene) {
    return fmin(fmax(sqrt(TINY_SCENE / (scene->drawn_buckets + scene->drawn_keys + 1.0)), 1), 2);
}

/* In inches. Arrows, key nodes, long labels and dense graphs each need more room. */
static double edge_length(const ckl_scene *scene) {
    const ckl_document *document = scene->document;
    const bool is_plain = ckl_graph_is_pairs(&document->graph) && !has_arrows(scene);
    const bool has_long_labels = document->names || document->graph.buckets > 1000;
    const bool is_dense = scene->drawn_keys > 1.3 * scene->drawn_buckets;
    return pow(zoom(scene), 1.6) *
           ((is_plain ? 0.6 : 0.7) + 0.25 * has_long_labels + 0.5 * is_dense);
}

/* A key of two buckets is one line. It goes by way of a node of its own if it shows its name, or if
 * it has a twin, with which Graphviz would merge it. */
static void put_key(const ckl_scene *scene, uint32_t key, const char *name, bool has_twin,
                    ckl_text *out) {
    const ckl_graph *graph = &scene->document->graph;
    const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
    const unsigned marks = scene->key_marks[key];
    const char *ink = marks & CKL_IS_STASHED ? "black" : kinds[kind_of(marks)].ink;
    const char *link = has_arrows(scene) ? "->" : "--";
    const bool shows_name = name && is_small(scene);
    const bool is_loop = size == 2 && buckets[0] == buckets[1];
    ckl_text tip = {0}, label = {0};
    ckl_text_printf(&tip, name ? "key " : "key %u", key);
    put_short(name ? name : "", &tip);
    if (shows_name) {
        ckl_text_printf(&label, ", fontname=\"Helvetica-Oblique\", fontsize=%.0f, label=\"",
                        9 * zoom(scene));
        put_short(name, &label);
        ckl_text_printf(&label, "\"");
    }
    char look[512] = "";
    ckl_append(look, sizeof look, "color=\"%s\", penwidth=%g, tooltip=\"%s\"%s", ink,
               sqrt(zoom(scene)) *
                   (marks & CKL_IS_STASHED ? 1.8 : pen_width(marks) * (size == 2 ? 1 : 0.6)),
               ckl_text_string(&tip), marks & CKL_IS_STASHED ? ", style=dashed" : "");
    if (size == 2 && (is_loop || (!shows_name && !has_twin))) {
        ckl_text_printf(out, "  b%u %s b%u [%s%s];\n", buckets[0], link, buckets[1], look,
                        ckl_text_string(&label));
        goto done;
    }
    if (shows_name)
        ckl_text_printf(out, "  k%u [shape=plaintext, fillcolor=white, height=0.1%s", key,
                        ckl_text_string(&label));
    else
        ckl_text_printf(out, "  k%u [shape=point, width=%.3g, color=\"%s\", fillcolor=\"%s\"", key,
                        zoom(scene) * (size == 2 ? 0.02 : 0.1), ink, ink);
    ckl_text_printf(out, ", tooltip=\"%s\"];\n", ckl_text_string(&tip));
    const double half = edge_length(scene) * 0.7;
    if (size == 2)
        ckl_text_printf(out,
                        "  b%u %s k%u [%s, len=%.3g, dir=none];\n  k%u %s b%u [%s, len=%.3g];\n",
                        buckets[0], link, key, look, half, key, link, buckets[1], look, half);
    for (uint32_t i = 0; size != 2 && i < size; i++)
        ckl_text_printf(out, "  k%u -- b%u [%s];\n", key, buckets[i], look);
done:
    out->failed |= tip.failed || label.failed;
    ckl_text_free(&tip);
    ckl_text_free(&label);
}

/* Of a key with two buckets, in either order. Other keys have 0. */
static uint64_t pair_code(const ckl_graph *graph, uint32_t key) {
    const uint32_t *ends = ckl_key_buckets(graph, key);
    return ckl_key_size(graph, key) == 2
               ? (uint64_t)CKL_MAX(ends[0], ends[1]) << 32 | CKL_MIN(ends[0], ends[1])
               : 0;
}

static int compare_codes(const void *left, const void *right) {
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void put_keys(const ckl_scene *scene, const ckl_names *names, ckl_text *out) {
    const ckl_graph *graph = &scene->document->graph;
    uint64_t *codes = ckl_alloc(scene->drawn_keys, sizeof *codes);
    size_t count = 0;
    if (!codes) {
        out->failed = true;
        return;
    }
    for (uint32_t key = 0; key < graph->keys; key++)
        if (scene->key_marks[key] & CKL_IS_DRAWN)
            codes[count++] = pair_code(graph, key);
    qsort(codes, count, sizeof *codes, compare_codes);
    for (uint32_t key = 0; key < graph->keys; key++) {
        if (!(scene->key_marks[key] & CKL_IS_DRAWN))
            continue;
        const uint64_t code = pair_code(graph, key);
        const uint64_t *at = bsearch(&code, codes, count, sizeof code, compare_codes);
        const bool has_twin =
            (at > codes && at[-1] == code) || (at + 1 < codes + count && at[1] == code);
        put_key(scene, key, ckl_name_at(names, key), has_twin, out);
    }
    free(codes);
}

/* Text in the label, broken into rows. Graphviz expands \G and the like even here. */
static void put_caption(ckl_text *out, const char *text, const char *tag) {
    while (*text) {
        size_t length = prefix_length(text, CAPTION_WIDTH);
        const char *space = text[length] ? ckl_find_last(text, ' ', length) : NULL;
        if (space && space > text)
            length = (size_t)(space - text);
        ckl_text line = {0};
        for (size_t i = 0; i < length; i++) {
            if (text[i] == '\\')
                ckl_text_append(&line, "\\", 1);
            ckl_text_append(&line, (unsigned char)text[i] < ' ' ? " " : text + i, 1);
        }
        ckl_text_printf(out, "    <tr><td align=\"left\"><%s>", tag);
        ckl_escape_xml(out, ckl_text_string(&line));
        ckl_text_printf(out, " </%s></td></tr>\n", tag);
        out->failed |= line.failed;
        ckl_text_free(&line);
        text += length + strspn(text + length, " ");
    }
}

/* Entries fill two columns. */
typedef struct {
    ckl_text *out;
    unsigned entries;
} legend;

static void put_entry(legend *to, const char *ink, const char *sign, const char *meaning) {
    const bool opens = to->entries++ % 2 == 0;
    ckl_text_printf(
        to->out,
        "%s<td align=\"right\"><font color=\"%s\">%s</font></td><td align=\"left\">%s</td>%s",
        opens ? "    <tr>" : "", ink, sign, meaning, opens ? "" : "</tr>\n");
}

static void put_bucket_entries(const ckl_scene *scene, legend *to) {
    const ckl_document *document = scene->document;
    unsigned seen = 0, kinds_seen = 0;
    for (uint32_t bucket = 0; bucket < document->graph.buckets; bucket++)
        if (scene->bucket_marks[bucket] & CKL_IS_DRAWN) {
            seen |= scene->bucket_marks[bucket];
            kinds_seen |= 1u << kind_of(scene->bucket_marks[bucket]);
        }
    for (uint32_t table = 0; table < CKL_MIN(document->tables, CKL_COUNT(shapes)); table++) {
        char meaning[128] = "bucket of table ";
        for (size_t same = table; same < document->tables; same += CKL_COUNT(shapes))
            ckl_append(meaning, sizeof meaning, "%s%zu", same > table ? ", " : "", same + 1);
        put_entry(to, "black", shapes[table].sign, meaning);
    }
    if (!document->tables)
        put_entry(to, "black", shapes[0].sign, "bucket");
    for (unsigned kind = 0; kind < CKL_COUNT(kinds); kind++)
        if (kinds_seen >> kind & 1)
            put_entry(to, kinds[kind].ink, "━━", kinds[kind].name);
    static const char *const witnesses[CKL_GOAL_COUNT] = {
        "solid: the witness, with more keys than slots", "solid: the core, where peeling stops",
        "solid: the buckets of keys that sum to zero"};
    if (seen & CKL_IN_WITNESS)
        put_entry(to, kinds[seen & CKL_IN_COMPLEX ? CKL_IN_COMPLEX : CKL_IN_UNICYCLIC].ink, "●",
                  witnesses[scene->goal]);
    if (seen & CKL_IS_CUT)
        put_entry(to, "black", "+", "has more keys than are drawn");
}

static void put_key_entries(const ckl_scene *scene, bool has_names, legend *to) {
    const ckl_graph *graph = &scene->document->graph;
    bool lines = false, points = false;
    unsigned seen = 0;
    for (uint32_t key = 0; key < graph->keys; key++)
        if (scene->key_marks[key] & CKL_IS_DRAWN) {
            seen |= scene->key_marks[key];
            lines |= ckl_key_size(graph, key) == 2;
            points |= ckl_key_size(graph, key) != 2;
        }
    if (lines && has_arrows(scene))
        put_entry(to, "black", "→", "key, from its first bucket to its second");
    else if (lines)
        put_entry(to, "black", "──", "key");
    if (has_names)
        put_entry(to, "black", "<i>abc</i>", "the name of a key");
    else if (points)
        put_entry(to, "black", "•", "key, joined to each of its buckets");
    if (seen & CKL_IN_TWO_CORE)
        put_entry(to, "black", "━━",
                  points ? "thick: the 2-core" : "thick: the 2-core (cycles, paths between them)");
    char core[64] = "";
    ckl_append(core, sizeof core, "thickest: the %u-core", scene->slots + 1);
    if (seen & CKL_IN_CORE && scene->slots > 1)
        put_entry(to, "black", "▬▬", core);
    if (seen & CKL_IS_STASHED)
        put_entry(to, "black", "╍╍", "key that one best placement stashes");
}

static void put_legend(const ckl_scene *scene, bool has_names, const char *title, ckl_text *out) {
    const ckl_graph *graph = &scene->document->graph;
    char facts[CKL_SCENE_TEXT] = "";
    static const char *const names[CKL_GOAL_COUNT] = {"stash", "keys that do not peel", "rank"};
    const uint32_t values[CKL_GOAL_COUNT] = {scene->stash, scene->core_keys, scene->rank};
    ckl_append(facts, sizeof facts,
               "Buckets %u, keys %u, %s %u. Components: %u tree, %u unicyclic, %u complex.",
               graph->buckets, graph->keys, names[scene->goal], values[scene->goal], scene->trees,
               scene->unicyclic, scene->complex);
    ckl_text_printf(out, "  label=<<table border=\"0\" cellspacing=\"0\" cellpadding=\"2\">\n"
                         "    <tr><td> </td></tr>\n");
    put_caption(out, title, "b");
    put_caption(out, facts, "font");
    put_caption(out, scene->left_out, "font");
    ckl_text_printf(out, "    <tr><td><table border=\"0\" cellspacing=\"0\" cellpadding=\"3\">\n");
    legend entries = {out, 0};
    put_bucket_entries(scene, &entries);
    put_key_entries(scene, has_names, &entries);
    ckl_text_printf(out, "%s    </table></td></tr>\n  </table>>;\n",
                    entries.entries % 2 ? "</tr>\n" : "");
}

void ckl_scene_write_dot(const ckl_scene *scene, const ckl_names *key_names, const char *title,
                         ckl_text *out) {
    const ckl_graph *graph = &scene->document->graph;
    const double scale = zoom(scene);
    const int legend_points = scale > 1 ? 11 : is_small(scene) ? 13 : 22;
    ckl_text_printf(out,
                    "%s cuckoolab {\n"
                    "  graph [layout=neato, overlap=prism, overlap_scaling=0, epsilon=0.00001, "
                    "maxiter=1000, sep=\"+4\", pack=8, packmode=\"node\",\n"
                    "         outputorder=edgesfirst, bgcolor=white, pad=0.2, "
                    "fontname=\"Helvetica\", fontsize=%d];\n"
                    "  node [style=filled, fontname=\"Helvetica\", fontsize=%.0f, width=%.2f, "
                    "height=%.2f, margin=0.02];\n"
                    "  edge [len=%.3g, arrowsize=%.2g];\n",
                    has_arrows(scene) ? "digraph" : "graph", legend_points, 10 * scale,
                    0.28 * scale, 0.24 * scale, edge_length(scene), 0.6 * scale);
    if (is_small(scene))
        ckl_text_printf(out, "  splines=true;\n");
    if (scale > 1)
        ckl_text_printf(out, "  overlap_shrink=false;\n");
    put_legend(scene, key_names->count && is_small(scene), title, out);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        if (scene->bucket_marks[bucket] & CKL_IS_DRAWN)
            put_bucket(scene, bucket, out);
    put_keys(scene, key_names, out);
    ckl_text_printf(out, "}\n");
}
