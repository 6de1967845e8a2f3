/* A scene as Graphviz source. The legend is the graph's label, and lists only what is drawn. */
#include "report/scene.h"

#include "formats/escape.h"

#include <string.h>

enum { LONGEST_LABEL = 24, CAPTION_WIDTH = 84 };

/* Up to here keys are bent round the buckets in their way. Past it, the legend is set larger. */
enum { SMALL_SCENE = 150 };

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

static void put_label(const ckl_scene *scene, uint32_t bucket, ckl_text *out) {
    ckl_text label = {0};
    ckl_document_label_text(scene->document, bucket, &label);
    const size_t kept = prefix_length(ckl_text_string(&label), LONGEST_LABEL);
    if (kept < label.length) {
        label.length = kept;
        ckl_text_printf(&label, "…");
    }
    ckl_escape_dot(out, ckl_text_string(&label));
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

static void put_key(const ckl_scene *scene, uint32_t key, ckl_text *out) {
    const ckl_graph *graph = &scene->document->graph;
    const uint32_t *buckets = ckl_key_buckets(graph, key), size = ckl_key_size(graph, key);
    const unsigned marks = scene->key_marks[key];
    const char *ink = marks & CKL_IS_STASHED ? "black" : kinds[kind_of(marks)].ink;
    char look[160] = "";
    ckl_append(look, sizeof look, "color=\"%s\", penwidth=%g, tooltip=\"key %u\"%s", ink,
               marks & CKL_IS_STASHED ? 1.8 : pen_width(marks) * (size == 2 ? 1 : 0.6), key,
               marks & CKL_IS_STASHED ? ", style=dashed" : "");
    if (size == 2) {
        ckl_text_printf(out, "  b%u %s b%u [%s];\n", buckets[0], has_arrows(scene) ? "->" : "--",
                        buckets[1], look);
        return;
    }
    ckl_text_printf(out,
                    "  k%u [shape=point, width=0.1, height=0.1, color=\"%s\", fillcolor=\"%s\", "
                    "tooltip=\"key %u\"];\n",
                    key, ink, ink, key);
    for (uint32_t i = 0; i < size; i++)
        ckl_text_printf(out, "  k%u -- b%u [%s];\n", key, buckets[i], look);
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
            ckl_text_append(&line, "\\", text[i] == '\\');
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

static void put_key_entries(const ckl_scene *scene, legend *to) {
    const ckl_graph *graph = &scene->document->graph;
    bool lines = false, points = false;
    unsigned seen = 0;
    for (uint32_t key = 0; key < graph->keys; key++)
        if (scene->key_marks[key] & CKL_IS_DRAWN) {
            seen |= scene->key_marks[key];
            *(ckl_key_size(graph, key) == 2 ? &lines : &points) = true;
        }
    if (lines && has_arrows(scene))
        put_entry(to, "black", "→", "key, from its first bucket to its second");
    else if (lines)
        put_entry(to, "black", "──", "key");
    if (points)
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

static void put_legend(const ckl_scene *scene, const char *title, ckl_text *out) {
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
    put_key_entries(scene, &entries);
    ckl_text_printf(out, "%s    </table></td></tr>\n  </table>>;\n",
                    entries.entries % 2 ? "</tr>\n" : "");
}

/* In inches. Arrows, key nodes, long labels and dense graphs each need more room. */
static double edge_length(const ckl_scene *scene) {
    const ckl_document *document = scene->document;
    const bool is_plain = ckl_graph_is_pairs(&document->graph) && !has_arrows(scene);
    const bool has_long_labels = document->names || document->graph.buckets > 1000;
    const bool is_dense = scene->drawn_keys > 1.3 * scene->drawn_buckets;
    return (is_plain ? 0.6 : 0.7) + 0.25 * has_long_labels + 0.5 * is_dense;
}

void ckl_scene_write_dot(const ckl_scene *scene, const char *title, ckl_text *out) {
    const ckl_graph *graph = &scene->document->graph;
    const bool is_small = scene->drawn_buckets + scene->drawn_keys <= SMALL_SCENE;
    ckl_text_printf(out,
                    "%s cuckoolab {\n"
                    "  graph [layout=neato, overlap=prism, overlap_scaling=0, epsilon=0.00001, "
                    "maxiter=1000, sep=\"+4\", pack=8, "
                    "packmode=\"node\",\n"
                    "         outputorder=edgesfirst, bgcolor=white, pad=0.2, "
                    "fontname=\"Helvetica\", fontsize=%d];\n"
                    "  node [style=filled, fontname=\"Helvetica\", fontsize=10, width=0.28, "
                    "height=0.24, margin=0.02];\n"
                    "  edge [len=%g, arrowsize=0.6];\n",
                    has_arrows(scene) ? "digraph" : "graph", is_small ? 13 : 22,
                    edge_length(scene));
    if (is_small)
        ckl_text_printf(out, "  splines=true;\n");
    put_legend(scene, title, out);
    for (uint32_t bucket = 0; bucket < graph->buckets; bucket++)
        if (scene->bucket_marks[bucket] & CKL_IS_DRAWN)
            put_bucket(scene, bucket, out);
    for (uint32_t key = 0; key < graph->keys; key++)
        if (scene->key_marks[key] & CKL_IS_DRAWN)
            put_key(scene, key, out);
    ckl_text_printf(out, "}\n");
}
