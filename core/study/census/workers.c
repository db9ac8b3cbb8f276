#include "core/study/census/workers.h"

#include <inttypes.h>

static uint64_t budget_of(const lk_census_options *options)
{
    return options->steps == 0 ? LK_CENSUS_STEPS : options->steps;
}

void lk_workers_init(lk_workers *crew, const lk_census_options *options, bool threaded)
{
    *crew = (lk_workers){.options = options,
                         .threads = threaded && options->threads > 1 ? options->threads : 1,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .steps = budget_of(options)};
}

void lk_workers_free(lk_workers *crew)
{
    pthread_mutex_destroy(&crew->lock);
}

lk_status lk_workers_run(lk_workers *crew, lk_census_stage stage, uint64_t ticket_count,
                         void *(*work)(void *), void *job, lk_error *err)
{
    pthread_t others[LK_MAX_THREADS - 1];
    size_t started = 0;
    crew->stage = stage;
    crew->ticket_count = ticket_count;
    atomic_store(&crew->next_ticket, 0);
    /* A thread that cannot start only leaves more tickets for the rest. */
    while (started + 1 < crew->threads && started < LK_COUNT(others) &&
           pthread_create(&others[started], NULL, work, job) == 0) {
        started++;
    }
    work(job);
    for (size_t i = 0; i < started; i++) {
        pthread_join(others[i], NULL);
    }
    if (crew->failure.status != LK_OK && err != NULL) {
        *err = crew->failure;
    }
    return crew->failure.status;
}

uint64_t lk_workers_ticket(lk_workers *crew)
{
    return atomic_fetch_add(&crew->next_ticket, 1);
}

static void spend(lk_workers *crew, uint64_t steps)
{
    const lk_census_options *options = crew->options;
    const uint64_t taken = atomic_load(&crew->next_ticket);
    const uint64_t done = taken < crew->ticket_count ? taken : crew->ticket_count;
    if (steps > crew->steps) {
        lk_error_set(&crew->failure, LK_E_UNDECIDED,
                     "past the budget: the census needs more than %" PRIu64 " steps",
                     budget_of(options));
    } else if (options->watch != NULL &&
               !options->watch(crew->stage, done, crew->ticket_count, options->context)) {
        lk_error_set(&crew->failure, LK_E_CANCELLED, "the census was stopped");
    } else {
        crew->steps -= steps;
    }
}

bool lk_workers_spend(lk_workers *crew, uint64_t steps)
{
    pthread_mutex_lock(&crew->lock);
    if (crew->failure.status == LK_OK) {
        spend(crew, steps);
    }
    const bool going = crew->failure.status == LK_OK;
    pthread_mutex_unlock(&crew->lock);
    return going;
}

void lk_workers_fail(lk_workers *crew, const lk_error *failure)
{
    pthread_mutex_lock(&crew->lock);
    if (crew->failure.status == LK_OK) {
        crew->failure = *failure;
    }
    pthread_mutex_unlock(&crew->lock);
}

void lk_workers_fail_for_memory(lk_workers *crew)
{
    lk_error failure;
    (void)LK_NO_MEMORY(&failure);
    lk_workers_fail(crew, &failure);
}
