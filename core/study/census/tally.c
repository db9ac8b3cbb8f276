/*
 * The orbits are split into outer and inner ones. For one choice of outer orbits, a table with a
 * bit for each set of inner orbits finds all the critical sets at once: those that miss no trade,
 * and in which each orbit is alone in meeting some trade. The first outer orbits form a block that
 * many symmetries keep, so one choice within the block stands for its whole class.
 */
#include "core/study/census/tally.h"

#include "core/base/bits.h"
#include "core/base/memory.h"
#include "core/study/census/subset_table.h"

enum {
    INNER_ORBITS = 20, /* three tables of 128 KiB stay in the second-level cache */
    LANES_A_STEP = 32
};

typedef struct {
    uint32_t choice; /* within the block */
    uint32_t weight; /* the size of its class */
} block_choice;

typedef struct {
    lk_workers *workers;
    lk_census *census;
    size_t inner;
    size_t outer;
    size_t block;
    lk_orbit_map place;   /* of each orbit: the inner ones, then the block, then the rest */
    lk_orbit_map unplace; /* its inverse */
    size_t choice_count;
    block_choice *choices;
    uint32_t *starts; /* in `gaps`, for each set of outer orbits, of the trades that have it */
    uint32_t *gaps;   /* for each trade, the inner orbits that it lacks */
} tally;

static void place_orbits(tally *job, const lk_symmetry *symmetry)
{
    /* An orbit added as padding meets no trade, and so is in no critical set. */
    const size_t count =
        symmetry->orbit_count < LK_LANE_ORBITS ? LK_LANE_ORBITS : symmetry->orbit_count;
    job->inner = count < INNER_ORBITS ? count : INNER_ORBITS;
    job->outer = count - job->inner;
    const uint64_t block = lk_symmetry_pick_block(symmetry, job->outer);
    job->block = (size_t)__builtin_popcountll(block);
    for (size_t orbit = 0, inside = 0, others = 0; orbit < count; orbit++) {
        size_t place = job->inner + inside;
        if (lk_bits_has(&block, orbit)) {
            inside++;
        } else {
            place = others < job->inner ? others : others + job->block;
            others++;
        }
        job->place.to[orbit] = (uint8_t)place;
        job->unplace.to[place] = (uint8_t)orbit;
    }
}

static uint64_t orbits_of_choice(const tally *job, uint64_t choice)
{
    return lk_orbit_map_apply(&job->unplace, choice << job->inner);
}

static bool list_choices(tally *job, const lk_symmetry *symmetry)
{
    const uint32_t all = (UINT32_C(1) << job->block) - 1;
    const uint64_t block = orbits_of_choice(job, all);
    lk_orbit_map *keepers = lk_alloc(symmetry->count, sizeof *keepers);
    uint64_t *seen = lk_alloc(LK_WORDS((size_t)all + 1), sizeof *seen);
    job->choices = lk_alloc((size_t)all + 1, sizeof *job->choices);
    const bool good = keepers != NULL && seen != NULL && job->choices != NULL;
    size_t keeper_count = 0;
    for (size_t i = 0; i < symmetry->count && good; i++) {
        const lk_orbit_map *map = &symmetry->maps[i];
        for (size_t at = 0; at < job->block; at++) {
            const uint8_t image = map->to[job->unplace.to[job->inner + at]];
            keepers[keeper_count].to[at] = (uint8_t)(job->place.to[image] - job->inner);
        }
        keeper_count += lk_orbit_map_apply(map, block) == block;
    }
    for (uint32_t choice = 0; choice <= all && good; choice++) {
        if (lk_bits_has(seen, choice)) {
            continue;
        }
        block_choice *class = &job->choices[job->choice_count++];
        class->choice = choice;
        for (size_t i = 0; i < keeper_count; i++) {
            const uint64_t image = lk_orbit_map_apply(&keepers[i], choice);
            class->weight += !lk_bits_has(seen, image);
            lk_bits_add(seen, image);
        }
    }
    lk_free(keepers);
    lk_free(seen);
    return good;
}

/* A counting sort by outer orbits. */
static bool file_trades(tally *job, const lk_mask_set *trades)
{
    const size_t outer_sets = (size_t)1 << job->outer;
    const uint64_t inner_mask = (UINT64_C(1) << job->inner) - 1;
    job->starts = lk_alloc(outer_sets + 2, sizeof *job->starts);
    job->gaps = lk_alloc(trades->count, sizeof *job->gaps);
    if (job->starts == NULL || job->gaps == NULL) {
        return false;
    }
    for (size_t i = 0; i < trades->capacity; i++) {
        const uint64_t trade = lk_orbit_map_apply(&job->place, trades->slots[i]);
        job->starts[(trade >> job->inner) + 2] += trade != 0;
    }
    for (size_t set = 0; set < outer_sets; set++) {
        job->starts[set + 2] += job->starts[set + 1];
    }
    for (size_t i = 0; i < trades->capacity; i++) {
        const uint64_t trade = lk_orbit_map_apply(&job->place, trades->slots[i]);
        if (trade != 0) {
            job->gaps[job->starts[(trade >> job->inner) + 1]++] = (uint32_t)(~trade & inner_mask);
        }
    }
    return true;
}

/* Marks the gaps of the trades that meet the chosen outer orbits in exactly `met`. */
static void mark_trades(const tally *job, lk_subset_tables *tables, uint32_t chosen, uint32_t met)
{
    const uint32_t others = ~chosen & ((UINT32_C(1) << job->outer) - 1);
    uint32_t subset = 0;
    do {
        const uint32_t *start = &job->starts[subset | met];
        if (start[0] != start[1]) {
            lk_subset_mark(tables, job->gaps + start[0], start[1] - start[0]);
        }
        subset = (subset - others) & others;
    } while (subset != 0);
}

static void record(const tally *job, const lk_subset_tables *tables, uint32_t chosen,
                   uint32_t weight)
{
    uint64_t counts[LK_MAX_CENSUS_ORBITS + 1] = {0};
    uint64_t firsts[LK_MAX_CENSUS_ORBITS + 1] = {0};
    lk_subset_count_minimal(tables, counts, firsts);
    lk_census *census = job->census;
    pthread_mutex_lock(&job->workers->lock);
    for (size_t inner_size = 0; inner_size <= job->inner; inner_size++) {
        if (counts[inner_size] > 0) {
            const size_t size = inner_size + (size_t)__builtin_popcount(chosen);
            const uint64_t example = orbits_of_choice(job, chosen) |
                                     lk_orbit_map_apply(&job->unplace, firsts[inner_size]);
            if (census->counts[size] == 0 || example < census->examples[size]) {
                census->examples[size] = example;
            }
            census->counts[size] += counts[inner_size] * weight;
        }
    }
    pthread_mutex_unlock(&job->workers->lock);
}

/* Returns the steps that it took. */
static uint64_t count_choice(const tally *job, lk_subset_tables *tables, uint64_t ticket)
{
    const block_choice *class = &job->choices[ticket % job->choice_count];
    const uint32_t chosen = class->choice | (uint32_t)(ticket / job->choice_count) << job->block;
    uint64_t passes = 1;
    mark_trades(job, tables, chosen, 0);
    bool any = lk_subset_want_others(tables);
    for (uint32_t rest = chosen; rest != 0 && any; rest &= rest - 1, passes++) {
        mark_trades(job, tables, chosen, rest & -rest);
        any = lk_subset_keep_marked(tables);
    }
    if (any) {
        record(job, tables, chosen, class->weight);
    }
    return passes * (tables->lane_count / LANES_A_STEP + 1);
}

static void *work(void *context)
{
    const tally *job = context;
    lk_workers *workers = job->workers;
    lk_subset_tables tables;
    if (!lk_subset_tables_init(&tables, job->inner)) {
        lk_workers_fail_for_memory(workers);
        return NULL;
    }
    uint64_t ticket = lk_workers_ticket(workers);
    while (ticket < workers->ticket_count &&
           lk_workers_spend(workers, count_choice(job, &tables, ticket))) {
        ticket = lk_workers_ticket(workers);
    }
    lk_subset_tables_free(&tables);
    return NULL;
}

lk_status lk_tally(lk_census *census, const lk_mask_set *trades, const lk_symmetry *symmetry,
                   lk_workers *workers, lk_error *err)
{
    tally job = {.workers = workers, .census = census};
    place_orbits(&job, symmetry);
    lk_status status = LK_OK;
    if (list_choices(&job, symmetry) && file_trades(&job, trades)) {
        const uint64_t tickets = (uint64_t)job.choice_count << (job.outer - job.block);
        status = lk_workers_run(workers, LK_STAGE_COUNTING, tickets, work, &job, err);
    } else {
        status = LK_NO_MEMORY(err);
    }
    lk_free(job.choices);
    lk_free(job.starts);
    lk_free(job.gaps);
    return status;
}
