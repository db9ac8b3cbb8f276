#include "server/http/lanes.h"

#include <pthread.h>
#include <sched.h>

#include "core/base/memory.h"
#include "server/http/request.h"
#include "server/observe/metrics.h"

enum {
    LANE_COUNT = LK_LANE_NETWORK,
    MOST_THREADS = 32,
    STACK_BYTES = 8 * 1024 * 1024 /* searches recurse, whatever `ulimit -s` says */
};

/*
 * Writers mostly wait for the disk, and the more of them wait together the fewer commits there
 * are. Each heavy thread may hold a large deal in memory, so they are few. Any request's token may
 * be checked in the read lane, which therefore has room for all connections of the default limit.
 */
static const struct {
    size_t threads;
    size_t queue;
} sizes[LANE_COUNT] = {
    [LK_LANE_READ] = {4, 4096},    [LK_LANE_WRITE] = {MOST_THREADS, 512},
    [LK_LANE_CEREMONY] = {8, 512}, [LK_LANE_HEAVY] = {8, 256},
    [LK_LANE_ROTATION] = {2, 64},  [LK_LANE_PROBE] = {1, 4096},
};

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    lk_lane name;
    lk_lane_work *work;
    lk_request *first;
    lk_request *last;
    size_t queued;
    size_t idle;
    bool closing;
    size_t thread_count;
    pthread_t threads[MOST_THREADS];
} lane_state;

struct lk_lanes {
    lane_state all[LANE_COUNT];
};

static void set_queued(lane_state *lane, size_t queued)
{
    lane->queued = queued;
    lk_metric_set((lk_metric)(LK_METRIC_QUEUED + lane->name), (int64_t)queued);
}

static void *serve_lane(void *argument)
{
    lane_state *lane = argument;
    /*
     * The same share of the processor, but waking does not push the network thread aside: requests
     * then change hands in batches, not with two context switches each. It is only a hint.
     */
    (void)pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    pthread_mutex_lock(&lane->lock);
    while (lane->first != NULL || !lane->closing) {
        lk_request *request = lane->first;
        if (request == NULL) {
            pthread_cond_wait(&lane->wake, &lane->lock);
            continue;
        }
        lane->first = request->next;
        set_queued(lane, lane->queued - 1);
        lane->idle--;
        pthread_mutex_unlock(&lane->lock);
        lane->work(request, lane->name);
        pthread_mutex_lock(&lane->lock);
        lane->idle++;
    }
    pthread_mutex_unlock(&lane->lock);
    return NULL;
}

static void add_thread(lane_state *lane)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return;
    }
    if (pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
        pthread_create(&lane->threads[lane->thread_count], &attributes, serve_lane, lane) == 0) {
        lane->thread_count++;
        lane->idle++;
    }
    pthread_attr_destroy(&attributes);
}

lk_lanes *lk_lanes_new(lk_lane_work *work)
{
    lk_lanes *lanes = lk_alloc(1, sizeof *lanes);
    for (size_t i = 0; lanes != NULL && i < LANE_COUNT; i++) {
        lanes->all[i] = (lane_state){.lock = PTHREAD_MUTEX_INITIALIZER,
                                     .wake = PTHREAD_COND_INITIALIZER,
                                     .name = (lk_lane)i,
                                     .work = work};
    }
    return lanes;
}

bool lk_lanes_submit(lk_lanes *lanes, lk_lane lane, lk_request *request)
{
    lane_state *state = &lanes->all[lane];
    pthread_mutex_lock(&state->lock);
    if (state->idle <= state->queued && state->thread_count < sizes[lane].threads) {
        add_thread(state);
    }
    const bool accepted = state->thread_count > 0 && state->queued < sizes[lane].queue;
    if (accepted) {
        request->next = NULL;
        *(state->first == NULL ? &state->first : &state->last->next) = request;
        state->last = request;
        set_queued(state, state->queued + 1);
    }
    pthread_mutex_unlock(&state->lock);
    if (accepted) {
        pthread_cond_signal(&state->wake);
    }
    return accepted;
}

void lk_lanes_free(lk_lanes *lanes)
{
    for (size_t i = 0; lanes != NULL && i < LANE_COUNT; i++) {
        lane_state *lane = &lanes->all[i];
        pthread_mutex_lock(&lane->lock);
        lane->closing = true;
        pthread_cond_broadcast(&lane->wake);
        pthread_mutex_unlock(&lane->lock);
        for (size_t thread = 0; thread < lane->thread_count; thread++) {
            pthread_join(lane->threads[thread], NULL);
        }
    }
    lk_free(lanes);
}
