#include "core/study/census/workers.h"

#include <inttypes.h>

static uint64_t budget_of(const lk_census_options *options)
{
    return options->steps == 0 ? LK_CENSUS_STEPS : options->steps;
}

void lk_workers_init(lk_workers *workers, const lk_census_options *options, bool threaded)
{
    *workers = (lk_workers){.options = options,
                            .threads = threaded && options->threads > 1 ? options->threads : 1,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .steps = budget_of(options)};
}

void lk_workers_free(lk_workers *workers)
{
    pthread_mutex_destroy(&workers->lock);
}

lk_status lk_workers_run(lk_workers *workers, lk_census_stage stage, uint64_t ticket_count,
                         void *(*work)(void *), void *job, lk_error *err)
{
    pthread_t others[LK_MAX_THREADS - 1];
    size_t started = 0;
    workers->stage = stage;
    workers->ticket_count = ticket_count;
    atomic_store(&workers->next_ticket, 0);
    /* A thread that cannot start only leaves more tickets for the rest. */
    while (started + 1 < workers->threads && started < LK_COUNT(others) &&
           pthread_create(&others[started], NULL, work, job) == 0) {
        started++;
    }
    work(job);
    for (size_t i = 0; i < started; i++) {
        pthread_join(others[i], NULL);
    }
    if (workers->failure.status != LK_OK && err != NULL) {
        *err = workers->failure;
    }
    return workers->failure.status;
}

uint64_t lk_workers_ticket(lk_workers *workers)
{
    return atomic_fetch_add(&workers->next_ticket, 1);
}

static void spend(lk_workers *workers, uint64_t steps)
{
    const lk_census_options *options = workers->options;
    const uint64_t taken = atomic_load(&workers->next_ticket);
    const uint64_t done = taken < workers->ticket_count ? taken : workers->ticket_count;
    if (steps > workers->steps) {
        lk_error_set(&workers->failure, LK_E_UNDECIDED,
                     "past the budget: the census needs more than %" PRIu64 " steps",
                     budget_of(options));
    } else if (options->watch != NULL &&
               !options->watch(workers->stage, done, workers->ticket_count, options->context)) {
        lk_error_set(&workers->failure, LK_E_CANCELLED, "the census was stopped");
    } else {
        workers->steps -= steps;
    }
}

bool lk_workers_spend(lk_workers *workers, uint64_t steps)
{
    pthread_mutex_lock(&workers->lock);
    if (workers->failure.status == LK_OK) {
        spend(workers, steps);
    }
    const bool going = workers->failure.status == LK_OK;
    pthread_mutex_unlock(&workers->lock);
    return going;
}

void lk_workers_fail(lk_workers *workers, const lk_error *failure)
{
    pthread_mutex_lock(&workers->lock);
    if (workers->failure.status == LK_OK) {
        workers->failure = *failure;
    }
    pthread_mutex_unlock(&workers->lock);
}

void lk_workers_fail_for_memory(lk_workers *workers)
{
    lk_error failure;
    (void)LK_NO_MEMORY(&failure);
    lk_workers_fail(workers, &failure);
}
