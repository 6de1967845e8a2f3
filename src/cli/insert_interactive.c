/* The commands of `insert --interactive`. Each answers twice: in sentences and as an object. */
#include "cli/insert_interactive.h"

#include "base/memory.h"
#include "cli/insert_session.h"
#include "cli/view_parts.h"
#include "structure/components/census.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MOST_BUCKETS_SHOWN_EMPTY = 40 };

typedef struct {
    cli_session *session;
    char **words; /* those after the command's name */
    size_t count;
    ckl_text text;
    json_t *object;
} request;

#define SAY(...) ckl_text_printf(&asked->text, __VA_ARGS__)
#define SET(name, value) json_object_set_new(asked->object, name, value)

static const struct {
    const char *word, *sentence;
} changes[][2] = {
    [CKL_UNCHANGED] = {{"unchanged", "no component changed"},
                       {"unchanged", "no component changed"}},
    [CKL_TREES_JOINED] = {{"trees-joined", "trees joined"}, {"tree-split", "a tree split"}},
    [CKL_TREE_ATTACHED] = {{"tree-attached", "a tree joined a component with a cycle"},
                           {"tree-detached", "a tree left a component with a cycle"}},
    [CKL_CYCLE_CLOSED] = {{"cycle-closed", "a cycle closed"}, {"cycle-opened", "a cycle opened"}},
    [CKL_TURNED_COMPLEX] = {{"turned-complex", "a component turned complex"},
                            {"no-longer-complex", "a component is no longer complex"}},
    [CKL_EXCESS_GREW] = {{"excess-grew", "a complex component gained excess"},
                         {"excess-fell", "a complex component lost excess"}},
};

static void say_bucket(request *asked, uint32_t bucket) {
    cli_put_bucket(&asked->text, asked->session->filling->input, bucket);
}

/* For a key that is not linked into the live graph. */
static void tell_graph(request *asked, uint32_t key, bool is_removal) {
    const ckl_effect effect = ckl_live_graph_effect(&asked->session->live, key);
    const char *kind = ckl_component_kind(effect.excess);
    SAY("  graph: %s (%s %s, %u bucket%s, excess %" PRId64 ")\n",
        changes[effect.change][is_removal].sentence, is_removal ? "was" : "now", kind,
        effect.vertices, ckl_plural(effect.vertices), effect.excess);
    SET("graph",
        json_pack("{ss ss sI sI}", "change", changes[effect.change][is_removal].word, "kind", kind,
                  "vertices", (json_int_t)effect.vertices, "excess", (json_int_t)effect.excess));
}

static ckl_status tell_moves(request *asked, const char *title, ckl_error *error) {
    const ckl_trace *trace = &asked->session->trace;
    if (trace->out_of_memory)
        return ckl_no_memory(error);
    json_t *moves = json_array();
    for (size_t first = 0; first < trace->count; first += ckl_chain_length(trace, first)) {
        SAY("  %s: ", title);
        json_t *chain = ckl_chain_json(trace, first);
        cli_put_chain(&asked->text, chain);
        SAY("\n");
        ckl_json_push_all(&moves, chain);
    }
    SET("moves", moves);
    return CKL_OK;
}

static uint32_t live_key(request *asked) {
    const uint32_t key = cli_session_key(asked->session, asked->words[0]);
    SET("key", ckl_json_string(asked->words[0]));
    return key != CKL_NONE && asked->session->entries[key].is_live ? key : CKL_NONE;
}

static ckl_status insert_key(request *asked, uint32_t key, ckl_error *error) {
    cli_session *session = asked->session;
    ckl_engine *engine = &session->filling->engine;
    const uint64_t accesses_before = engine->accesses, evictions_before = engine->evictions;
    ckl_outcome outcome;
    bool gave_up;
    CKL_TRY(ckl_engine_insert(engine, (ckl_item){key, 0}, &outcome, error));
    CKL_TRY(ckl_fill_gave_up(engine, outcome, &gave_up, error));
    const uint64_t accesses = engine->accesses - accesses_before;
    const uint64_t evictions = engine->evictions - evictions_before;
    SAY("put %s at", asked->words[0]);
    for (uint32_t i = 0; i < ckl_key_size(engine->graph, key); i++) {
        SAY(" ");
        say_bucket(asked, ckl_key_buckets(engine->graph, key)[i]);
    }
    SAY(": %s (%" PRIu64 " access%s, %" PRIu64 " eviction%s)\n",
        outcome == CKL_PLACED ? "placed"
        : gave_up             ? "gave up, though a placement exists"
                              : "no placement exists",
        accesses, accesses == 1 ? "" : "es", evictions, ckl_plural(evictions));
    SET("buckets", ckl_key_buckets_json(session->filling->input, key));
    SET("outcome", json_string(outcome == CKL_PLACED ? "placed" : ckl_left_out_verdict(gave_up)));
    SET("accesses", ckl_json_count(accesses));
    SET("evictions", ckl_json_count(evictions));
    CKL_TRY(tell_moves(asked, "moves", error));
    tell_graph(asked, key, false);
    session->entries[key].is_live = true;
    return ckl_live_graph_link(&session->live, key, error);
}

static ckl_status put(request *asked, ckl_error *error) {
    const bool has_value = asked->count > 1 && strcmp(asked->words[1], "at") != 0;
    const char *value = has_value ? asked->words[1] : NULL;
    const size_t at = 1 + (size_t)has_value;
    const size_t labels = asked->count > at ? asked->count - at - 1 : 0;
    if (asked->count > at && (!labels || strcmp(asked->words[at], "at") != 0))
        return ckl_fail(error, CKL_INVALID, "write put KEY [VALUE] [at BUCKET...]");
    uint32_t key = live_key(asked);
    if (key != CKL_NONE && labels)
        return ckl_fail(error, CKL_INVALID, "%.60s is in the table: del it to change its buckets",
                        asked->words[0]);
    if (key != CKL_NONE) {
        SAY("put %s: updated\n", asked->words[0]);
        SET("outcome", json_string("updated"));
    } else {
        CKL_TRY(cli_session_add(asked->session, asked->words[0],
                                asked->words + asked->count - labels, labels, &key, error));
        CKL_TRY(insert_key(asked, key, error));
    }
    return cli_session_set_value(asked->session, key, value, error);
}

/* Says where the key is, and returns it, or CKL_NONE. */
static uint32_t locate(request *asked, const char *command, const char *tense) {
    const ckl_filling *filling = asked->session->filling;
    const uint32_t key = live_key(asked);
    SET("found", json_boolean(key != CKL_NONE));
    SAY("%s %s: %s", command, asked->words[0], key == CKL_NONE ? "absent" : tense);
    if (key == CKL_NONE)
        return key;
    const uint64_t *slot = ckl_engine_find(&filling->engine, key);
    const uint32_t bucket = slot ? ckl_engine_bucket_of(&filling->engine, slot) : CKL_NONE;
    SAY(slot ? " bucket " : " the stash");
    if (slot)
        say_bucket(asked, bucket);
    SET("bucket", slot ? ckl_bucket_json(filling->input, bucket) : json_null());
    return key;
}

static ckl_status get(request *asked, ckl_error *error) {
    (void)error;
    const uint32_t key = locate(asked, "get", "in");
    const char *value = key == CKL_NONE ? NULL : asked->session->entries[key].value;
    SAY("%s%s\n", value ? ", value " : "", value ? value : "");
    SET("value", value ? ckl_json_string(value) : json_null());
    return CKL_OK;
}

static ckl_status del(request *asked, ckl_error *error) {
    cli_session *session = asked->session;
    const uint32_t key = locate(asked, "del", "erased from");
    SAY("\n");
    if (key == CKL_NONE)
        return CKL_OK;
    ckl_status retried;
    ckl_engine_erase(&session->filling->engine, key, &retried);
    if (retried != CKL_OK)
        return ckl_no_memory(error);
    session->entries[key].is_live = false;
    ckl_live_graph_unlink(&session->live, key);
    CKL_TRY(tell_moves(asked, "from the stash", error));
    tell_graph(asked, key, true);
    return CKL_OK;
}

static void show_key(request *asked, uint64_t key, json_t *list) {
    SAY(" ");
    json_t *name = ckl_key_json(&asked->session->trace, (uint32_t)key);
    cli_put_label(&asked->text, name);
    json_array_append_new(list, name);
}

static ckl_status show(request *asked, ckl_error *error) {
    (void)error;
    const ckl_filling *filling = asked->session->filling;
    const ckl_engine *engine = &filling->engine;
    json_t *buckets = json_array(), *stash = json_array();
    for (uint32_t bucket = 0; bucket < engine->buckets; bucket++) {
        const uint64_t *slots = ckl_engine_bucket(engine, bucket);
        if (slots[0] == engine->vacant && engine->buckets > MOST_BUCKETS_SHOWN_EMPTY)
            continue;
        json_t *keys = json_array();
        SAY("bucket ");
        say_bucket(asked, bucket);
        SAY(":");
        for (uint32_t slot = 0; slot < engine->slots && slots[slot] != engine->vacant; slot++)
            show_key(asked, slots[slot], keys);
        SAY("\n");
        if (json_array_size(keys))
            json_array_append_new(buckets,
                                  json_pack("{so sO}", "bucket",
                                            ckl_bucket_json(filling->input, bucket), "keys", keys));
        json_decref(keys);
    }
    SAY("stash:");
    for (size_t i = 0; i < engine->stashed; i++)
        show_key(asked, engine->stash[i].key, stash);
    SAY("\n");
    SET("buckets", buckets);
    SET("stash", stash);
    return CKL_OK;
}

static ckl_status stats(request *asked, ckl_error *error) {
    CKL_TRY(cli_session_statistics(asked->session, asked->object, error));
    const char *name;
    json_t *value;
    json_object_foreach(asked->object, name, value) {
        if (json_is_number(value))
            SAY("%-14s %.*g\n", name, json_is_real(value) ? CLI_MEASURED_DIGITS : 17,
                json_number_value(value));
    }
    return CKL_OK;
}

static ckl_status help(request *asked, ckl_error *error);

static const struct {
    const char *name, *usage;
    size_t least, most; /* words after the name */
    ckl_status (*obey)(request *asked, ckl_error *error);
} commands[] = {
    {"put", "put KEY [VALUE] [at BUCKET...]", 1, SIZE_MAX, put},
    {"get", "get KEY", 1, 1, get},
    {"del", "del KEY", 1, 1, del},
    {"show", "show", 0, 0, show},
    {"stats", "stats", 0, 0, stats},
    {"help", "help", 0, 0, help},
    {"quit", "quit", 0, 0, NULL},
};

static ckl_status help(request *asked, ckl_error *error) {
    (void)error;
    json_t *usages = json_array();
    for (size_t i = 0; i < CKL_COUNT(commands); i++) {
        SAY("%s\n", commands[i].usage);
        json_array_append_new(usages, json_string(commands[i].usage));
    }
    SET("commands", usages);
    return CKL_OK;
}

static ckl_status answer(const cli_job *job, request *asked, ckl_error *error) {
    if (job->format == CLI_JSON) {
        char *line = json_dumps(asked->object, JSON_COMPACT);
        if (!line)
            return ckl_no_memory(error);
        ckl_text_free(&asked->text);
        SAY("%s\n", line);
        free(line);
        return cli_write_data(&asked->text, error);
    }
    return cli_write_lines(&asked->text, error);
}

/* CKL_INVALID means that the line was refused and changed nothing. */
static ckl_status obey(const cli_job *job, cli_session *session, char **words, size_t count,
                       bool *quits, ckl_error *error) {
    size_t i = 0;
    while (i < CKL_COUNT(commands) && strcmp(words[0], commands[i].name) != 0)
        i++;
    if (i == CKL_COUNT(commands))
        return ckl_fail(error, CKL_INVALID,
                        "'%.60s' is no command: use put, get, del, show, stats, help or quit",
                        words[0]);
    if (count - 1 < commands[i].least || count - 1 > commands[i].most)
        return ckl_fail(error, CKL_INVALID, "write %s", commands[i].usage);
    *quits = !commands[i].obey;
    if (*quits)
        return CKL_OK;
    request asked = {session, words + 1, count - 1, {0}, json_pack("{ss}", "command", words[0])};
    session->trace.count = 0;
    ckl_status status = commands[i].obey(&asked, error);
    if (status == CKL_OK)
        status = answer(job, &asked, error);
    ckl_text_free(&asked.text);
    json_decref(asked.object);
    return status;
}

/* Cuts the next word off the line, or gives NULL. A name with blanks stands in double quotes. */
static char *take_word(char **line) {
    static const char blanks[] = " \t\r\n";
    char *word = *line + strspn(*line, blanks), *end = word + strcspn(word, blanks);
    char *close = *word == '"' ? strchr(word + 1, '"') : NULL;
    if (close && close > end && strchr(blanks, close[1])) {
        word++;
        end = close;
    }
    *line = end + (*end != '\0');
    *end = '\0';
    return *word ? word : NULL;
}

static ckl_status obey_line(const cli_job *job, cli_session *session, char *line, size_t length,
                            bool *quits, ckl_error *error) {
    if (strlen(line) != length)
        return ckl_fail(error, CKL_INVALID, "the line holds a zero byte: commands are UTF-8 text");
    char **words = ckl_alloc(length / 2 + 1, sizeof *words);
    if (!words)
        return ckl_no_memory(error);
    size_t count = 0;
    for (char *word; (word = take_word(&line));)
        words[count++] = word;
    ckl_status status = CKL_OK;
    if (count && words[0][0] != '#')
        status = obey(job, session, words, count, quits, error);
    free(words);
    return status;
}

/* An interactive table may start empty, though a model must say how many keys it has. */
static ckl_status prepare(const cli_job *job, ckl_error *error) {
    ckl_call *call = job->call;
    const char *file =
        call->operand_count ? call->operands[0] : ckl_option_peek(&call->options, "key-file");
    if (ckl_call_has(call, "trace"))
        return ckl_fail(error, CKL_INVALID, "--interactive shows every move: leave out --trace");
    if (job->format != CLI_TABLE && job->format != CLI_JSON)
        return ckl_fail(error, CKL_INVALID, "--interactive needs --format table or json");
    if (file && strcmp(file, "-") == 0)
        return ckl_fail(error, CKL_INVALID,
                        "--interactive reads its commands from standard input: name a file for -");
    if (file || ckl_call_has(call, "load") || ckl_call_has(call, "keys"))
        return CKL_OK;
    return ckl_call_set(call, "keys", "0", error);
}

ckl_status cli_insert_interactively(cli_job *job, ckl_error *error) {
    ckl_filling filling = {0};
    const bool is_terminal = isatty(STDIN_FILENO);
    cli_session session = {0};
    char *line = NULL;
    size_t capacity = 0;
    ckl_status status;
    CKL_CHECK(prepare(job, error));
    CKL_CHECK(ckl_filling_open(&filling, job->call, NULL, error));
    CKL_CHECK(cli_session_open(&session, &filling, error));
    if (is_terminal)
        cli_notice("%u keys in %u buckets, by %s. Type help for the commands.", session.first_keys,
                   filling.engine.buckets, filling.engine.policy.strategy->name);
    bool quits = false;
    for (uint64_t number = 1; !quits; number++) {
        fputs(is_terminal ? "> " : "", stderr);
        const ssize_t length = getline(&line, &capacity, stdin);
        if (length < 0 && !feof(stdin))
            CKL_CHECK(ckl_fail(error, CKL_IO, "cannot read standard input: %s", strerror(errno)));
        if (length < 0)
            break;
        const ckl_status obeyed = obey_line(job, &session, line, (size_t)length, &quits, error);
        if (obeyed != CKL_INVALID) {
            CKL_CHECK(obeyed);
        } else if (is_terminal) {
            cli_notice("%s", error->message);
        } else {
            cli_notice("line %" PRIu64 ": %s", number, error->message);
            job->exit_status = 1;
        }
    }
done:
    free(line);
    cli_session_release(&session);
    ckl_filling_release(&filling);
    return status;
}
