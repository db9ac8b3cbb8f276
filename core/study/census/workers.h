/* The threads of a census, with what they share: tickets for work, a budget and a way to stop. */
#ifndef LK_CORE_STUDY_CENSUS_WORKERS_H
#define LK_CORE_STUDY_CENSUS_WORKERS_H

#include <pthread.h>
#include <stdatomic.h>

#include "core/study/census.h"

/* Compiles a hot function a second time for AVX2, which the loader picks where it can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define LK_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define LK_WIDE
#endif

typedef struct {
    const lk_census_options *options;
    size_t threads;
    lk_census_stage stage;
    uint64_t ticket_count;
    atomic_uint_fast64_t next_ticket;
    pthread_mutex_t lock; /* guards what follows, and whatever the workers gather */
    uint64_t steps;       /* left in the budget */
    lk_error failure;     /* the first one, which stops everyone */
} lk_workers;

void lk_workers_init(lk_workers *workers, const lk_census_options *options, bool threaded);
void lk_workers_free(lk_workers *workers);

/* Runs `work` on every thread, the caller's too, and returns the first failure. */
LK_MUST lk_status lk_workers_run(lk_workers *workers, lk_census_stage stage, uint64_t ticket_count,
                                 void *(*work)(void *), void *job, lk_error *err);

/* The number of a piece of work that no other thread gets. */
uint64_t lk_workers_ticket(lk_workers *workers);

/* Takes from the budget and reports progress. False once the work must stop. */
LK_MUST bool lk_workers_spend(lk_workers *workers, uint64_t steps);

void lk_workers_fail(lk_workers *workers, const lk_error *failure);
void lk_workers_fail_for_memory(lk_workers *workers);

#endif
