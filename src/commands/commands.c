#include "commands/commands.h"

#include "base/memory.h"
#include "base/near_miss.h"
#include "commands/help.h"
#include "formats/json_text.h"
#include "theory/failure.h"

#include <string.h>

const ckl_command *const ckl_commands[] = {
    &ckl_generate_command,  &ckl_analyze_command, &ckl_run_command,    &ckl_query_command,
    &ckl_threshold_command, &ckl_theory_command,  &ckl_plan_command,   &ckl_insert_command,
    &ckl_solve_command,     &ckl_draw_command,    &ckl_plot_command,   &ckl_report_command,
    &ckl_merge_command,     &ckl_label_command,   &ckl_delete_command, NULL};

ckl_status ckl_command_find(const char *name, const ckl_command **command, ckl_error *error) {
    char known[256] = "";
    ckl_near_miss search = {.typed = name};
    for (size_t i = 0; ckl_commands[i]; i++) {
        *command = ckl_commands[i];
        if (strcmp(name, (*command)->name) == 0)
            return CKL_OK;
        ckl_append(known, sizeof known, "%s%s", *known ? ", " : "", (*command)->name);
        ckl_near_miss_offer(&search, (*command)->name);
    }
    if (search.meant)
        return ckl_fail(error, CKL_INVALID, "'%.60s' is no command: did you mean %s?", name,
                        search.meant);
    return ckl_fail(error, CKL_INVALID, "'%.60s' is no command: begin with one of %s", name, known);
}

/* Every public function's status leaves through here. */
static ckl_status finish(const ckl_call *call, ckl_status status, ckl_error *error) {
    if (status != CKL_OK && error && !call->hooks.speaks_of_flags)
        ckl_spell_keywords(error, '_');
    return status;
}

static ckl_status check_flag(const ckl_call *call, const ckl_flag *flag, const char *name,
                             const char *value, ckl_error *error) {
    const char *meant = flag ? NULL : ckl_command_nearest_flag(call->command, name);
    if (meant && !ckl_list_holds(CKL_COMMAND_LINE_FLAGS, meant))
        return ckl_fail(error, CKL_INVALID, "`%s` is no option of %s: did you mean --%s?", name,
                        call->command->name, meant);
    if (!flag)
        return ckl_fail(error, CKL_INVALID, "`%s` is no option of %s", name, call->command->name);
    if (ckl_list_holds(CKL_COMMAND_LINE_FLAGS, name))
        return ckl_fail(error, CKL_INVALID, "--%s applies only on the command line", name);
    return ckl_flag_check_value(flag, value, error);
}

ckl_status ckl_call_set(ckl_call *call, const char *name, const char *value, ckl_error *error) {
    char flag_name[64];
    snprintf(flag_name, sizeof flag_name, "%s", name);
    for (char *at = flag_name; (at = strchr(at, '_'));)
        *at = '-';
    const ckl_flag *flag = ckl_command_find_flag(call->command, flag_name);
    CKL_TRY(finish(call, check_flag(call, flag, flag_name, value, error), error));
    char *copy = ckl_copy_text(value ? value : "");
    if (!copy)
        return ckl_no_memory(error);
    ckl_options *options = &call->options;
    const size_t place = ckl_option_place(options, flag->name);
    assert(place < CKL_MOST_OPTIONS); /* no command has so many flags */
    if (place < options->count)
        free((char *)options->list[place].value);
    options->list[place] = (ckl_option){.name = flag->name, .value = copy};
    options->count = CKL_MAX(options->count, place + 1);
    return CKL_OK;
}

static ckl_status set_each(ckl_call *call, const char *words, ckl_error *error) {
    char *copy = ckl_copy_text(words);
    ckl_options given = {0};
    ckl_status status =
        copy ? finish(call, ckl_options_parse(copy, &given, error), error) : ckl_no_memory(error);
    for (size_t i = 0; status == CKL_OK && i < given.count; i++)
        status = ckl_call_set(call, given.list[i].name, given.list[i].value, error);
    free(copy);
    return status;
}

ckl_status ckl_call_new(const char *command, const char *options, ckl_call **call,
                        ckl_error *error) {
    const ckl_command *found;
    *call = NULL;
    CKL_TRY(ckl_command_find(command, &found, error));
    ckl_call *made = ckl_alloc_zeroed(1, sizeof *made);
    if (!made)
        return ckl_no_memory(error);
    made->command = found;
    made->runner = ckl_run_threads;
    const ckl_status status = options ? set_each(made, options, error) : CKL_OK;
    if (status == CKL_OK)
        *call = made;
    else
        ckl_call_free(made);
    return status;
}

static void forget_last_run(ckl_call *call) {
    ckl_document_release(&call->input.document);
    call->input = (ckl_input){0};
    if (call->key_list)
        ckl_key_list_release(call->key_list);
    free(call->key_list);
    call->key_list = NULL;
    json_decref(call->result);
    call->result = NULL;
    ckl_text_free(&call->text);
}

void ckl_call_free(ckl_call *call) {
    if (!call)
        return;
    forget_last_run(call);
    for (size_t i = 0; i < call->options.count; i++)
        free((char *)call->options.list[i].value);
    for (size_t i = 0; i < call->operand_count; i++)
        free(call->operands[i]);
    free(call->operands);
    ckl_rows_release(&call->rows);
    free(call);
}

ckl_status ckl_call_add_operand(ckl_call *call, const char *operand, ckl_error *error) {
    const ckl_command *command = call->command;
    if (call->operand_count == command->most_operands)
        return ckl_fail(error, CKL_INVALID, "'%.60s' is one word too many: cuckoolab %s %s",
                        operand, command->name, command->usage);
    CKL_TRY(ckl_reserve(&call->operands, &call->operand_capacity, call->operand_count + 1,
                        sizeof *call->operands, error));
    if (!(call->operands[call->operand_count] = ckl_copy_text(operand)))
        return ckl_no_memory(error);
    call->operand_count++;
    return CKL_OK;
}

ckl_status ckl_call_add_rows(ckl_call *call, const uint64_t *numbers, size_t keys, size_t choices,
                             ckl_error *error) {
    return ckl_rows_add(&call->rows, numbers, keys, choices, error);
}

void ckl_call_set_hook(ckl_call *call, ckl_hook *hook, void *context) {
    call->hooks.hook = hook;
    call->hooks.context = context;
}

/* The options are put back, without their marks and without those that were assumed. */
static ckl_status run_command(ckl_call *call, ckl_error *error) {
    const size_t graphs = (size_t)(call->graph != NULL) + (call->rows.sizes != NULL);
    if (graphs && !call->command->takes_graph)
        return ckl_fail(error, CKL_INVALID, "%s takes no graph", call->command->name);
    if (graphs && graphs + call->operand_count > 1)
        return ckl_fail(error, CKL_INVALID, "give only one of a file, a graph and rows");
    const ckl_options given = call->options;
    const ckl_status status = call->command->run(call, error);
    call->options = given;
    return status == CKL_OK && !call->result ? ckl_no_memory(error) : status;
}

ckl_status ckl_call_run(ckl_call *call, const ckl_graph *graph, const char **json,
                        ckl_error *error) {
    ckl_error own = {""}; /* a command may quote a failure that it gets round */
    forget_last_run(call);
    call->graph = graph;
    call->hooks.locale = ckl_use_plain_locale();
    ckl_status status = run_command(call, &own);
    if (status != CKL_OK && status != CKL_CANCELLED) {
        json_decref(call->result);
        call->result = NULL;
    }
    if (json && call->result)
        ckl_json_write(&call->text, call->result, false);
    if (call->text.failed)
        status = ckl_no_memory(&own);
    if (json)
        *json = call->text.failed ? NULL : call->text.bytes;
    ckl_theory_drop_caches();
    uselocale(call->hooks.locale);
    if (status != CKL_OK && error)
        *error = own;
    return finish(call, status, error);
}

ckl_status ckl_call_help(ckl_call *call, const char **text, ckl_error *error) {
    ckl_text_free(&call->text);
    ckl_write_help(&call->text, call->command, 0);
    *text = call->text.failed ? NULL : call->text.bytes;
    return ckl_text_status(&call->text, error);
}
