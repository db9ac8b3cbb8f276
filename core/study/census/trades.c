/*
 * A trade is grown from one swap: each swap opens items, which need further swaps, until none is
 * open. That reaches every minimal trade without listing L(Θ). Rounds with a rising size limit find
 * the small trades first. They then prune: a growing trade that holds one is not minimal, and one
 * that lacks a single orbit of one must leave that orbit alone.
 */
#include "core/study/census/trades.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/study/census/pruners.h"

enum {
    FEWEST_PRUNERS = 16,
    TICKET_DEPTH = 3,
    BATCH = 1024,
    STEPS_A_REPORT = 1 << 14,
    /* Every swap covers an item. */
    LEVELS = LK_MAX_ITEMS + 2
};

/* LK_SWAP_STRIDE words of a set of swaps. */
typedef uint64_t stride __attribute__((vector_size(8 * LK_SWAP_STRIDE), aligned(8), may_alias));

typedef struct {
    lk_pruners pruners;
    const lk_swaps *swaps;
    lk_workers *workers;
    lk_mask_set *trades;
    int size_limit;
    atomic_bool limited; /* the limit cut some branch short */
} hunt;

typedef struct {
    uint64_t changed;
    uint64_t free; /* the orbits that may still change */
    uint64_t covered[LK_ITEM_WORDS];
    uint64_t opened[LK_ITEM_WORDS];
    const lk_pruner_set *live; /* the pruners with no orbit that must stay */
} growth;

typedef struct {
    hunt *job;
    uint64_t ticket;
    uint64_t passed; /* pieces of work that this thread has come to */
    uint64_t steps;
    bool limited;
    bool stopped;
    size_t found_count;
    uint64_t found[BATCH];
    uint64_t *usable; /* for each level, the set of swaps that can still be made */
} grower;

/* The set stays closed under the symmetry, so only a new trade needs its images. */
static lk_status add_with_images(hunt *job, const uint64_t *trades, size_t count, lk_error *err)
{
    const lk_symmetry *symmetry = &job->swaps->symmetry;
    for (const uint64_t *trade = trades; trade < trades + count; trade++) {
        if (lk_mask_set_has(job->trades, *trade)) {
            continue;
        }
        for (size_t i = 0; i < symmetry->count; i++) {
            LK_TRY(
                lk_mask_set_add(job->trades, lk_orbit_map_apply(&symmetry->maps[i], *trade), err));
        }
    }
    return LK_OK;
}

static void report(grower *self)
{
    hunt *job = self->job;
    lk_error failure;
    pthread_mutex_lock(&job->workers->lock);
    const lk_status status = add_with_images(job, self->found, self->found_count, &failure);
    pthread_mutex_unlock(&job->workers->lock);
    if (status != LK_OK) {
        lk_workers_fail(job->workers, &failure);
    }
    self->stopped = !lk_workers_spend(job->workers, self->steps);
    self->found_count = 0;
    self->steps = 0;
}

/* Narrows the pruners and the usable swaps. False if the changed orbits hold a known trade. */
__attribute__((always_inline)) static inline bool prune(const hunt *job, growth *node,
                                                        lk_pruner_set *live, uint64_t *usable)
{
    const lk_swaps *swaps = job->swaps;
    const uint64_t free = node->free &= ~node->changed;
    *live = *node->live;
    node->live = live;
    if (!lk_pruners_narrow(&job->pruners, live, &node->free)) {
        return false;
    }
    for (uint64_t staying = free & ~node->free; staying != 0; staying &= staying - 1) {
        const uint64_t *barred =
            swaps->displacing + (size_t)__builtin_ctzll(staying) * swaps->words;
        for (size_t w = 0; w < swaps->words; w += LK_SWAP_STRIDE) {
            *(stride *)(usable + w) &= ~*(const stride *)(barred + w);
        }
    }
    return true;
}

/* The open item with the fewest usable swaps, or SIZE_MAX if the trade is complete. */
static inline size_t tightest_item(const lk_swaps *swaps, const growth *node,
                                   const uint64_t *usable)
{
    size_t best = SIZE_MAX;
    for (size_t half = 0; half < LK_ITEM_WORDS; half++) {
        for (uint64_t open = node->opened[half] & ~node->covered[half]; open; open &= open - 1) {
            const size_t item = half * 64 + (size_t)__builtin_ctzll(open);
            const uint64_t *covering = swaps->covering + item * swaps->words;
            size_t count = 0;
            for (size_t w = 0; w < swaps->words; w += LK_SWAP_STRIDE) {
#pragma GCC unroll 4
                for (size_t i = 0; i < LK_SWAP_STRIDE; i++) {
                    count += (size_t)__builtin_popcountll(covering[w + i] & usable[w + i]);
                }
            }
            if (count == 0) {
                return item;
            }
            const size_t rank = count * LK_ITEM_WORDS * 64 + item;
            best = rank < best ? rank : best;
        }
    }
    return best == SIZE_MAX ? best : best % (LK_ITEM_WORDS * 64);
}

/* Every thread walks the top of the tree, and goes on below it only where it holds the ticket. */
static bool take_ticket(grower *self)
{
    if (self->passed > self->ticket) {
        self->ticket = lk_workers_ticket(self->job->workers);
    }
    return self->passed++ == self->ticket;
}

LK_WIDE static void grow(grower *self, const growth *parent, size_t level, const lk_swap *swap)
{
    const lk_swaps *swaps = self->job->swaps;
    const size_t words = swaps->words;
    growth node = *parent;
    node.changed |= swap->displaces;
    if (__builtin_popcountll(node.changed) > self->job->size_limit) {
        self->limited = true;
        return;
    }
    if (self->stopped || (level == TICKET_DEPTH && !take_ticket(self))) {
        return;
    }
    if (++self->steps == STEPS_A_REPORT || self->found_count == BATCH) {
        report(self);
    }
    uint64_t *usable = self->usable + level * words;
    for (size_t w = 0; w < words; w += LK_SWAP_STRIDE) {
        const uint64_t *covering = swaps->covering + w;
        *(stride *)(usable + w) = *(const stride *)(usable + w - words) &
                                  ~(*(const stride *)(covering + swap->items[0] * words) |
                                    *(const stride *)(covering + swap->items[1] * words) |
                                    *(const stride *)(covering + swap->items[2] * words));
    }
    lk_pruner_set live;
    if (node.changed != parent->changed && !prune(self->job, &node, &live, usable)) {
        return;
    }
    lk_bits_join(node.covered, swap->covers, LK_ITEM_WORDS);
    lk_bits_join(node.opened, swap->opens, LK_ITEM_WORDS);
    const size_t item = tightest_item(swaps, &node, usable);
    if (item == SIZE_MAX) {
        self->found[self->found_count++] = node.changed;
        return;
    }
    for (size_t w = 0; w < words; w++) {
        for (uint64_t next = swaps->covering[item * words + w] & usable[w]; next;
             next &= next - 1) {
            grow(self, &node, level + 1, &swaps->swaps[w * 64 + (size_t)__builtin_ctzll(next)]);
        }
    }
}

/* Once the trades through a swap are known, so are those through every swap like it. */
static void grow_all(grower *self)
{
    const hunt *job = self->job;
    const lk_swaps *swaps = job->swaps;
    const growth root = {.free = (UINT64_C(1) << swaps->symmetry.orbit_count) - 1,
                         .live = &job->pruners.all};
    memset(self->usable, 0xFF, swaps->words * sizeof *self->usable);
    for (size_t first = 0; first < swaps->count; first++) {
        if (swaps->swaps[first].first_alike != first) {
            continue;
        }
        grow(self, &root, 1, &swaps->swaps[first]);
        for (size_t other = first; other < swaps->count; other++) {
            if (swaps->swaps[other].first_alike == first) {
                lk_bits_remove(self->usable, other);
            }
        }
    }
}

/* Returns the number of pieces of work. With `rehearse` it only counts them. */
static uint64_t walk(hunt *job, bool rehearse)
{
    grower self = {.job = job, .ticket = rehearse ? UINT64_MAX : lk_workers_ticket(job->workers)};
    self.usable = lk_alloc(LEVELS * job->swaps->words, sizeof *self.usable);
    if (self.usable == NULL) {
        lk_workers_fail_for_memory(job->workers);
    } else {
        grow_all(&self);
        report(&self);
    }
    if (self.limited) {
        atomic_store(&job->limited, true);
    }
    lk_free(self.usable);
    return self.passed;
}

static void *work(void *job)
{
    walk(job, false);
    return NULL;
}

/*
 * Each round repeats the work of those before it, so the last one comes as soon as there are this
 * many pruners: 32 for 21 orbits and 256 for 28, which measured best.
 */
static size_t enough_pruners(size_t orbits)
{
    const size_t enough = ((size_t)1 << (3 * orbits / 7)) / 16;
    return enough < FEWEST_PRUNERS ? FEWEST_PRUNERS : enough > LK_PRUNERS ? LK_PRUNERS : enough;
}

lk_status lk_trades_find(lk_mask_set *trades, const lk_swaps *swaps, lk_workers *workers,
                         lk_error *err)
{
    hunt job = {.swaps = swaps, .workers = workers, .trades = trades, .limited = true};
    while (atomic_exchange(&job.limited, false)) {
        const bool last = job.pruners.count >= enough_pruners(swaps->symmetry.orbit_count);
        job.size_limit = last ? LK_MAX_CENSUS_ORBITS : job.size_limit + 1;
        LK_TRY(
            lk_workers_run(workers, LK_STAGE_TRADES, last ? walk(&job, true) : 0, work, &job, err));
        if (!last) {
            LK_TRY(lk_pruners_add(&job.pruners, trades, job.size_limit, err));
        }
    }
    return LK_OK;
}
