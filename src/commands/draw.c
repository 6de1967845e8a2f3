/* `draw`: one graph as a picture. */
#include "commands/picture.h"
#include "commands/replay.h"
#include "report/scene.h"

#include <inttypes.h>
#include <string.h>

/* Graphviz's layout takes cubic time: about a second at the default. */
enum { USUAL_LIMIT = 400, LEAST_LIMIT = 10, MOST_LIMIT = 1000000 };

static ckl_status read_part(cli_call *call, ckl_part *part, ckl_error *error) {
    const char *given = cli_text(call, "show"), *word, *summary;
    size_t index = 0;
    while ((word = ckl_part_word(index, &summary)) && !(given && strcmp(given, word) == 0))
        index++;
    *part = (ckl_part)index;
    if (given && !word)
        return ckl_fail(error, CKL_INVALID, "--show %.60s: use all, cyclic, witness or core",
                        given);
    return CKL_OK;
}

static void name_input(const cli_input *input, ckl_text *title) {
    char recipe[CKL_RECIPE_TEXT];
    if (input->path) {
        ckl_text_printf(title, "%s", strcmp(input->path, "-") ? input->path : "standard input");
        return;
    }
    ckl_model_recipe(&input->model, recipe);
    ckl_text_printf(title, "%s trial=%" PRIu64, recipe, input->trial);
}

static json_t *describe(const cli_input *input, const ckl_scene *scene) {
    const char *summary;
    json_t *result =
        json_pack("{so so so so ss so so}", "input", cli_input_json(input), "vertices",
                  cli_integer(input->document.graph.buckets), "edges",
                  cli_integer(input->document.graph.keys), "stash", cli_integer(scene->stash),
                  "shown", ckl_part_word(scene->part, &summary), "drawn_vertices",
                  cli_integer(scene->drawn_buckets), "drawn_edges", cli_integer(scene->drawn_keys));
    if (scene->left_out[0])
        cli_note(result, "%s", scene->left_out);
    return result;
}

static ckl_status draw(cli_call *call, ckl_error *error) {
    cli_picture picture;
    ckl_part part;
    uint64_t limit = USUAL_LIMIT;
    const char *given_title = cli_text(call, "title");
    CKL_TRY(cli_read_picture(call, "dot", &picture, error));
    CKL_TRY(read_part(call, &part, error));
    CKL_TRY(cli_count(call, "limit", LEAST_LIMIT, MOST_LIMIT, &limit, error));
    const cli_input_needs needs = {.bytes_per_bucket = 48, .bytes_per_key = 32};
    cli_input input = {0};
    ckl_scene scene = {0};
    ckl_text title = {0}, dot = {0}, image = {0};
    json_t *result = NULL;
    ckl_status status;
    CKL_CHECK(cli_read_or_replay(call, needs, &input, error));
    CKL_CHECK(
        ckl_scene_compose(&input.document, input.slots, part, (uint32_t)limit, &scene, error));
    name_input(&input, &title);
    CKL_CHECK(ckl_text_status(&title, error));
    ckl_scene_write_dot(&scene, given_title ? given_title : ckl_text_string(&title), &dot);
    if (picture.type != CKL_SOURCE)
        CKL_CHECK(ckl_run_graphviz(&dot, picture.type, &image, error));
    result = describe(&input, &scene);
    status =
        cli_deliver(call, picture.path, picture.type == CKL_SOURCE ? &dot : &image, result, error);
done:
    json_decref(result);
    ckl_text_free(&title);
    ckl_text_free(&dot);
    ckl_text_free(&image);
    ckl_scene_release(&scene);
    cli_input_release(&input);
    return status;
}

static const char *type_word(size_t index, const char **summary) {
    return cli_picture_word(index, "dot", summary);
}

static const cli_flag flags[] = {
    {"output", "FILE", "the picture to write, or - for standard output", NULL, 'o'},
    {"to", "TYPE", "the picture's type (default: by its name)", type_word, 0},
    {"show", "PART", "what to draw (default: the first of these that fits)", ckl_part_word, 0},
    {"limit", "N", "the most buckets and keys, together, to draw (default 400)", NULL, 0},
    {"title", "TEXT", "the title (default: the file's name, or the model)", NULL, 0},
    {0}};

extern const cli_command cli_draw_command;
const cli_command cli_draw_command = {
    .name = "draw",
    .usage = "FILE|MODEL -o FILE",
    .summary = "draw one graph, or a stored failure",
    .description =
        "Draws a graph with Graphviz. Components are coloured by kind, cycles and cores are thick, "
        "and the buckets of the witness are solid. Of a large graph it draws the components with "
        "cycles, or else the witness, and says what it left out. --run ID --trial T draws a trial "
        "of a stored run; `cuckoolab query failures` lists those that failed.",
    .examples = "cuckoolab draw --buckets 60 --keys 32 --trial 2 -o graph.svg\n"
                "cuckoolab draw --choices 3 --buckets 30 --keys 29 --show witness -o witness.png\n",
    .flags =
        (const cli_flag *const[]){flags, cli_model_flags, cli_input_flags, cli_replay_flags, NULL},
    .most_operands = 1,
    .run = draw,
};
