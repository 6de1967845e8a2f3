/* Each rank holds two batches, so that it has work while rank 0 commits. It answers them in order,
 * and answers every one, if only with an error: rank 0 always knows what is still to come.
 * A fault of MPI itself ends the job, by MPI's own default, and the next start resumes it. */
#include "runner/ranks.h"

#include "base/memory.h"

#include <limits.h>
#include <math.h>
#include <mpi.h>
#include <string.h>
#include <time.h>

#define BATCH_SECONDS 0.5
enum { AHEAD = 2, KEYS_PER_MESSAGE = 1 << 20, LONGEST_NAP_NS = 1000000 };
enum { TAG_EXPERIMENT, TAG_KEYS, TAG_BATCH, TAG_ANSWER, TAG_LEAVE };

typedef struct {
    char recipe[CKL_RECIPE_TEXT];
    ckl_experiment experiment; /* its model holds pointers, and is built again from the recipe */
    ckl_key_list key_list;     /* likewise: the values follow */
} briefing;

/* Its entries and then its failures follow in the same message. */
typedef struct {
    ckl_batch batch;
    size_t entries, failures;
    uint64_t failed_trials;
    ckl_status status;
    ckl_error error;
} answer;

int ckl_ranks_join(int *count, char ***arguments) {
    int provided, rank;
    MPI_Init_thread(count, arguments, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int ckl_ranks_count(void) {
    int size;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size;
}

static void send_bytes(const void *bytes, size_t length, int rank, int tag) {
    MPI_Send(bytes, (int)length, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static void receive_bytes(void *bytes, size_t length, int rank, int tag) {
    MPI_Recv(bytes, (int)length, MPI_BYTE, rank, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/* MPI waits by spinning, which would take a processor from a worker. */
static bool wait_for_message(int source, double until, MPI_Status *message) {
    for (long nap = 1000;; nap = CKL_MIN(2 * nap, LONGEST_NAP_NS)) {
        int arrived;
        MPI_Iprobe(source, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, message);
        if (arrived || ckl_seconds() >= until)
            return arrived;
        nanosleep(&(struct timespec){0, nap}, NULL);
    }
}

void ckl_ranks_leave(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    for (int other = 1; rank == 0 && other < ckl_ranks_count(); other++)
        send_bytes(NULL, 0, other, TAG_LEAVE);
    MPI_Finalize();
}

/* A message that has been sent must be received, so without room for it the job can only end. */
static void *room_for_message(size_t count, size_t size) {
    void *room = ckl_alloc(count, size);
    if (!room)
        MPI_Abort(MPI_COMM_WORLD, 1);
    return room;
}

typedef struct {
    briefing told;
    ckl_worker *worker;
    ckl_tally tally;
    answer reply;
    char *message;
    MPI_Request sending;
} servant;

static void take_briefing(servant *self) {
    briefing *told = &self->told;
    ckl_key_list *list = &told->key_list;
    ckl_worker_free(self->worker);
    self->worker = NULL;
    free(list->values);
    receive_bytes(told, sizeof *told, 0, TAG_EXPERIMENT);
    list->lines = NULL;
    list->values = room_for_message(list->count, sizeof *list->values);
    for (size_t at = 0; at < list->count; at += KEYS_PER_MESSAGE)
        receive_bytes(list->values + at,
                      CKL_MIN(list->count - at, KEYS_PER_MESSAGE) * sizeof *list->values, 0,
                      TAG_KEYS);
    answer *reply = &self->reply;
    reply->status = ckl_model_from_recipe(told->recipe, *list->digest ? list : NULL,
                                          &told->experiment.model, &reply->error);
    if (reply->status == CKL_OK)
        reply->status = ckl_worker_new(&told->experiment, &self->worker, &reply->error);
}

static void finish_sending(servant *self) {
    // NOLINTNEXTLINE(clang-analyzer-optin.mpi.MPI-Checker): the first request is the null one
    MPI_Wait(&self->sending, MPI_STATUS_IGNORE);
    free(self->message);
}

static void answer_batch(servant *self) {
    answer *reply = &self->reply;
    const ckl_tally *tally = &self->tally;
    receive_bytes(&reply->batch, sizeof reply->batch, 0, TAG_BATCH);
    if (reply->status == CKL_OK)
        reply->status = ckl_worker_run(self->worker, &reply->batch, &self->tally, &reply->error);
    if (reply->status == CKL_OK && tally->count > INT_MAX / 2 / sizeof(ckl_count))
        reply->status = ckl_fail(&reply->error, CKL_LIMIT, "a batch has too many counts to send");
    reply->entries = reply->status == CKL_OK ? tally->count : 0;
    reply->failures = reply->status == CKL_OK ? tally->failures_kept : 0;
    reply->failed_trials = tally->failed_trials;
    const size_t entry_bytes = reply->entries * sizeof(ckl_count);
    const size_t failure_bytes = reply->failures * sizeof(ckl_failure);
    const size_t length = sizeof *reply + entry_bytes + failure_bytes;
    finish_sending(self);
    self->message = room_for_message(length, 1);
    memcpy(self->message, reply, sizeof *reply);
    if (entry_bytes)
        memcpy(self->message + sizeof *reply, tally->entries, entry_bytes);
    if (failure_bytes)
        memcpy(self->message + sizeof *reply + entry_bytes, tally->failures, failure_bytes);
    MPI_Isend(self->message, (int)length, MPI_BYTE, 0, TAG_ANSWER, MPI_COMM_WORLD, &self->sending);
}

void ckl_ranks_serve(void) {
    servant self = {.sending = MPI_REQUEST_NULL};
    for (MPI_Status message;
         wait_for_message(0, INFINITY, &message) && message.MPI_TAG != TAG_LEAVE;)
        if (message.MPI_TAG == TAG_EXPERIMENT)
            take_briefing(&self);
        else
            answer_batch(&self);
    receive_bytes(NULL, 0, 0, TAG_LEAVE);
    finish_sending(&self);
    ckl_worker_free(self.worker);
    ckl_tally_release(&self.tally);
    free(self.told.key_list.values);
}

typedef struct {
    ckl_slot *slots[AHEAD]; /* oldest first */
    size_t count;
} hand;

typedef struct {
    ckl_schedule schedule;
    hand *hands;
    int *hungry; /* a ring with one entry for each batch that a rank could take */
    size_t first_hungry, hungry_count, places;
} dealer;

static void brief(const ckl_experiment *experiment, int rank) {
    const ckl_key_list *list = experiment->model.key_source.list;
    briefing told = {.experiment = *experiment};
    ckl_model_recipe(&experiment->model, told.recipe);
    if (list)
        told.key_list = *list;
    send_bytes(&told, sizeof told, rank, TAG_EXPERIMENT);
    for (size_t at = 0; list && at < list->count; at += KEYS_PER_MESSAGE)
        send_bytes(list->values + at,
                   CKL_MIN(list->count - at, KEYS_PER_MESSAGE) * sizeof(uint64_t), rank, TAG_KEYS);
}

static void deal(dealer *table) {
    for (ckl_slot *slot; table->hungry_count && (slot = ckl_schedule_deal(&table->schedule));) {
        const int rank = table->hungry[table->first_hungry++ % table->places];
        table->hungry_count--;
        table->hands[rank].slots[table->hands[rank].count++] = slot;
        send_bytes(&slot->batch, sizeof slot->batch, rank, TAG_BATCH);
    }
}

/* After an error the answers are still taken in, and dropped. */
static void take_answer(dealer *table, MPI_Status *message, ckl_status *status, ckl_error *error) {
    int length;
    const int rank = message->MPI_SOURCE;
    MPI_Get_count(message, MPI_BYTE, &length);
    answer *reply = room_for_message((size_t)length, 1);
    receive_bytes(reply, (size_t)length, rank, TAG_ANSWER);
    hand *held = &table->hands[rank];
    ckl_slot *slot = held->slots[0];
    held->slots[0] = held->slots[1];
    held->count--;
    table->hungry[(table->first_hungry + table->hungry_count++) % table->places] = rank;
    if (*status == CKL_OK && reply->status != CKL_OK)
        *status = ckl_fail(error, reply->status, "rank %d: %s", rank, reply->error.message);
    if (*status == CKL_OK) {
        const ckl_count *entries = (const ckl_count *)(reply + 1);
        const ckl_failure *failures = (const ckl_failure *)(entries + reply->entries);
        ckl_tally_clear(&slot->tally);
        for (size_t i = 0; i < reply->entries; i++)
            ckl_tally_add_entry(&slot->tally, &entries[i]);
        for (size_t i = 0; i < reply->failures; i++)
            ckl_tally_keep_failure(&slot->tally, failures[i]);
        slot->tally.failed_trials = reply->failed_trials;
        slot->batch = reply->batch;
        ckl_schedule_accept(&table->schedule, slot);
    }
    free(reply);
}

static ckl_status coordinate(dealer *table, const ckl_job *job, ckl_error *error) {
    ckl_tally tally = {0};
    ckl_status status = CKL_OK;
    double next_report = ckl_seconds() + CKL_LISTEN_SECONDS;
    for (bool is_last = false; !is_last;) {
        MPI_Status message;
        if (status == CKL_OK)
            deal(table);
        is_last = table->hungry_count == table->places;
        if (!is_last && wait_for_message(MPI_ANY_SOURCE, next_report, &message))
            take_answer(table, &message, &status, error);
        if (!is_last && ckl_seconds() < next_report)
            continue;
        bool stop = false;
        const ckl_range trials = ckl_schedule_harvest(&table->schedule, &tally);
        if (status == CKL_OK)
            status = ckl_tally_status(&tally, error);
        if (status == CKL_OK)
            status = job->listen(job->context, &tally, trials, &stop, error);
        table->schedule.is_stopped |= stop;
        next_report = ckl_seconds() + CKL_LISTEN_SECONDS;
    }
    ckl_tally_release(&tally);
    return status;
}

ckl_status ckl_run_ranks(const ckl_job *job, ckl_error *error) {
    const int ranks = ckl_ranks_count();
    if (ranks == 1)
        return ckl_run_threads(job, error);
    const size_t workers = (size_t)ranks - 1;
    dealer table = {.hungry_count = AHEAD * workers, .places = AHEAD * workers};
    table.hands = ckl_alloc_zeroed(workers + 1, sizeof *table.hands);
    table.hungry = ckl_alloc(table.places, sizeof *table.hungry);
    ckl_status status;
    CKL_CHECK(table.hands && table.hungry ? CKL_OK : ckl_no_memory(error));
    CKL_CHECK(ckl_schedule_open(&table.schedule, job, workers, BATCH_SECONDS, error));
    for (size_t i = 0; i < table.places; i++)
        table.hungry[i] = (int)(i % workers) + 1;
    for (int rank = 1; rank < ranks; rank++)
        brief(job->experiment, rank);
    status = coordinate(&table, job, error);
done:
    ckl_schedule_release(&table.schedule);
    free(table.hands);
    free(table.hungry);
    return status;
}
