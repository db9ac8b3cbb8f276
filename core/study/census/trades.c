/*
 * A trade is grown from one swap: each swap opens items, which need further swaps, until none is
 * open. That reaches every minimal trade without listing L(Θ). Rounds with a rising size limit find
 * the small trades first. They then prune: a growing trade that holds one is not minimal, and one
 * that lacks a single orbit of one must leave that orbit alone.
 */
#include "core/study/census/trades.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    PRUNERS = 2048, /* more would cost more to look through than they save */
    TICKET_DEPTH = 3,
    BATCH = 1024,
    STEPS_A_REPORT = 1 << 14,
    /* Every swap covers an item. */
    LEVELS = LK_MAX_ITEMS + 2
};

typedef struct {
    const lk_swaps *swaps;
    lk_workers *workers;
    lk_mask_set *trades;
    int size_limit;
    atomic_bool limited; /* the limit cut some branch short */
    size_t pruner_count;
    uint64_t *pruners; /* the smallest trades, in order of size */
} hunt;

static void hunt_free(hunt *job)
{
    lk_free(job->pruners);
}

typedef struct {
    uint64_t changed;
    uint64_t covered[LK_ITEM_WORDS];
    uint64_t opened[LK_ITEM_WORDS];
    const uint64_t *pruners; /* those with no orbit that must stay */
    size_t pruner_count;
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
    uint64_t *usable;  /* for each level, the set of swaps that can still be made */
    uint64_t *pruners; /* for each level */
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

/* Narrows the pruners and the usable swaps. False if a known trade lies within the changed orbits.
 */
static inline bool prune(const grower *self, growth *node, size_t level, uint64_t *usable)
{
    const lk_swaps *swaps = self->job->swaps;
    const uint64_t *known = node->pruners;
    const size_t count = node->pruner_count;
    const uint64_t unchanged = ~node->changed;
    uint64_t staying = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t lacking = known[i] & unchanged;
        if ((lacking & (lacking - 1)) == 0) {
            if (lacking == 0) {
                return false;
            }
            staying |= lacking;
        }
    }
    if (staying == 0) {
        return true;
    }
    uint64_t *kept = self->pruners + level * self->job->pruner_count;
    size_t kept_count = 0;
    for (size_t i = 0; i < count; i++) {
        kept[kept_count] = known[i];
        kept_count += (known[i] & staying) == 0;
    }
    node->pruners = kept;
    node->pruner_count = kept_count;
    for (; staying != 0; staying &= staying - 1) {
        const uint64_t *barred =
            swaps->displacing + (size_t)__builtin_ctzll(staying) * swaps->words;
        for (size_t w = 0; w < swaps->words; w++) {
            usable[w] &= ~barred[w];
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
    for (size_t w = 0; w < words; w++) {
        usable[w] = usable[w - words] & ~(swaps->covering[swap->items[0] * words + w] |
                                          swaps->covering[swap->items[1] * words + w] |
                                          swaps->covering[swap->items[2] * words + w]);
    }
    if (node.changed != parent->changed && !prune(self, &node, level, usable)) {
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
    const growth root = {.pruners = job->pruners, .pruner_count = job->pruner_count};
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
    self.pruners = lk_alloc(LEVELS * job->pruner_count, sizeof *self.pruners);
    if (self.usable == NULL || self.pruners == NULL) {
        lk_workers_fail_for_memory(job->workers);
    } else {
        grow_all(&self);
        report(&self);
    }
    if (self.limited) {
        atomic_store(&job->limited, true);
    }
    lk_free(self.usable);
    lk_free(self.pruners);
    return self.passed;
}

static void *work(void *job)
{
    walk(job, false);
    return NULL;
}

static int compare_masks(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left;
    const uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* Adds the trades of the round that has ended. */
static lk_status add_pruners(hunt *job, lk_error *err)
{
    const lk_mask_set *trades = job->trades;
    uint64_t *pruners = lk_grow(job->pruners, trades->count, sizeof *pruners);
    if (pruners == NULL) {
        return LK_NO_MEMORY(err);
    }
    job->pruners = pruners;
    const size_t before = job->pruner_count;
    for (size_t i = 0; i < trades->capacity; i++) {
        if (__builtin_popcountll(trades->slots[i]) == job->size_limit) {
            pruners[job->pruner_count++] = trades->slots[i];
        }
    }
    /* The order in the set depends on the threads; the steps that a census takes should not. */
    qsort(pruners + before, job->pruner_count - before, sizeof *pruners, compare_masks);
    job->pruner_count = job->pruner_count < PRUNERS ? job->pruner_count : PRUNERS;
    return LK_OK;
}

lk_status lk_trades_find(lk_mask_set *trades, const lk_swaps *swaps, lk_workers *workers,
                         lk_error *err)
{
    LK_AUTO(hunt) job = {.swaps = swaps, .workers = workers, .trades = trades, .limited = true};
    while (atomic_exchange(&job.limited, false)) {
        const bool last = job.pruner_count == PRUNERS;
        job.size_limit = last ? LK_MAX_CENSUS_ORBITS : job.size_limit + 1;
        LK_TRY(
            lk_workers_run(workers, LK_STAGE_TRADES, last ? walk(&job, true) : 0, work, &job, err));
        if (!last) {
            LK_TRY(add_pruners(&job, err));
        }
    }
    return LK_OK;
}
