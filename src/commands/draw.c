/* `draw`: one graph as a picture. */
#include "commands/input.h"
#include "commands/picture.h"
#include "report/scene.h"

#include <inttypes.h>

/* Graphviz's layout takes cubic time: about a second at the default. */
enum { USUAL_LIMIT = 400, LEAST_LIMIT = 10, MOST_LIMIT = 1000000 };

static void name_input(const ckl_input *input, ckl_text *title) {
    char recipe[CKL_RECIPE_TEXT];
    if (input->name) {
        ckl_text_printf(title, "%s", input->name);
        return;
    }
    ckl_model_recipe(&input->model, recipe);
    ckl_text_printf(title, "%s trial=%" PRIu64, recipe, input->trial);
}

static json_t *describe(const ckl_input *input, const ckl_scene *scene) {
    const char *summary;
    json_t *result = json_pack(
        "{so so so so ss so so}", "input", ckl_input_json(input), "vertices",
        ckl_json_count(input->document.graph.buckets), "edges",
        ckl_json_count(input->document.graph.keys), "stash", ckl_json_count(scene->stash), "shown",
        ckl_part_word(scene->part, &summary), "drawn_vertices",
        ckl_json_count(scene->drawn_buckets), "drawn_edges", ckl_json_count(scene->drawn_keys));
    if (scene->goal != CKL_GOAL_PLACE)
        ckl_json_put(&result, "goal", json_string(ckl_goal_names[scene->goal]));
    if (scene->left_out[0])
        ckl_json_note(&result, "%s", scene->left_out);
    return result;
}

static ckl_status draw(ckl_call *call, ckl_error *error) {
    const ckl_input *input = &call->input;
    ckl_picture picture;
    size_t part = CKL_SHOW_BEST;
    uint64_t limit = USUAL_LIMIT;
    const char *given_title = ckl_call_text(call, "title");
    CKL_TRY(ckl_read_picture(call, "dot", &picture, error));
    CKL_TRY(ckl_call_word(call, "show", &part, error));
    CKL_TRY(ckl_call_count(call, "limit", LEAST_LIMIT, MOST_LIMIT, &limit, error));
    const ckl_input_needs needs = {
        .bytes_per_bucket = 48, .bytes_per_key = 32, .goal = true, .key_names = true};
    CKL_TRY(ckl_read_input(call, needs, error));
    ckl_scene scene = {0};
    ckl_text title = {0}, dot = {0}, image = {0};
    ckl_status status;
    CKL_CHECK(ckl_scene_compose(&input->document, input->slots, input->goal, (ckl_part)part,
                                (uint32_t)limit, &scene, error));
    name_input(input, &title);
    CKL_CHECK(ckl_text_status(&title, error));
    ckl_scene_write_dot(&scene, ckl_key_names(call),
                        given_title ? given_title : ckl_text_string(&title), &dot);
    if (picture.type != CKL_SOURCE)
        CKL_CHECK(ckl_run_graphviz(&dot, picture.type, &image, error));
    call->result = describe(input, &scene);
    status = ckl_deliver(call, picture.path, picture.type == CKL_SOURCE ? &dot : &image, error);
done:
    ckl_text_free(&title);
    ckl_text_free(&dot);
    ckl_text_free(&image);
    ckl_scene_release(&scene);
    return status;
}

static const char *type_word(size_t index, const char **summary) {
    return ckl_picture_word(index, "dot", summary);
}

static const ckl_flag flags[] = {
    {"output", "FILE", "the picture to write, or - for standard output", NULL, 'o'},
    {"to", "TYPE", "the picture's type (default: by its name)", type_word, 0},
    {"show", "PART", "what to draw (default: the first of these that fits)", ckl_part_word, 0},
    {"limit", "N", "the most buckets and keys, together, to draw (default 400)", NULL, 0},
    {"title", "TEXT", "the title, or '' for none (default: the file's name, or the model)", NULL,
     0},
    {0}};

const ckl_command ckl_draw_command = {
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
    .flags = (const ckl_flag *const[]){flags, ckl_goal_flags, ckl_model_flags, ckl_input_flags,
                                       ckl_replay_flags, NULL},
    .most_operands = 1,
    .takes_graph = true,
    .run = draw,
};
