/* Banzhaf power: a holder swings a coalition that can recover with them and cannot without. */
#include <stdlib.h>

#include "core/base/memory.h"
#include "core/hierarchy/model.h"
#include "core/hierarchy/wide.h"

/* Sampling cannot tell apart powers that are closer than this ratio. */
static const double sampling_resolution = 0.9;

typedef struct {
    size_t holder;
    double swings;
    uint32_t exact[LK_WIDE_LIMBS]; /* 0 in an estimate */
} score;

/* How many variables an edge from `above` to `node` leaves free. */
static size_t skipped(const lk_drawing *rule, size_t holders, uint32_t above, lk_node_id node)
{
    return (node < LK_NODE_FIRST ? holders : rule->diagram.nodes[node].variable) - above - 1;
}

/*
 * The swings through a node are the ways to reach it, times the ways to go on from it that succeed
 * only if its holder is present. `scores` is indexed by holder.
 */
static lk_status count_swings(score *scores, const lk_drawing *rule, size_t holders, lk_error *err)
{
    const size_t limbs = holders / 32 + 1;
    const size_t size = rule->diagram.count * limbs;
    LK_AUTO_FREE uint32_t *wins = NULL;
    LK_TRY(LK_NEW(wins, 2 * size, err));
    uint32_t *ways = wins + size;
    const lk_node *nodes = rule->diagram.nodes;
    wins[LK_NODE_ALWAYS * limbs] = 1;
    for (lk_node_id id = LK_NODE_FIRST; id <= rule->root; id++) {
        const lk_node_id children[] = {nodes[id].absent, nodes[id].present};
        for (size_t i = 0; i < 2; i++) {
            lk_wide_add_shifted(wins + id * limbs, wins + children[i] * limbs,
                                skipped(rule, holders, nodes[id].variable, children[i]), limbs);
        }
    }
    if (rule->root >= LK_NODE_FIRST) {
        lk_wide_add_shifted(ways + rule->root * limbs, wins + LK_NODE_ALWAYS * limbs,
                            nodes[rule->root].variable, limbs);
    }
    for (lk_node_id id = rule->root; id >= LK_NODE_FIRST; id--) {
        const lk_node_id children[] = {nodes[id].absent, nodes[id].present};
        uint32_t onward[2][LK_WIDE_LIMBS] = {0};
        for (size_t i = 0; i < 2; i++) {
            const size_t bits = skipped(rule, holders, nodes[id].variable, children[i]);
            lk_wide_add_shifted(onward[i], wins + children[i] * limbs, bits, limbs);
            lk_wide_add_shifted(ways + children[i] * limbs, ways + id * limbs, bits, limbs);
        }
        lk_wide_subtract(onward[1], onward[0], limbs);
        lk_wide_add_product(scores[rule->holder_of[nodes[id].variable]].exact, ways + id * limbs,
                            onward[1], limbs);
    }
    for (size_t holder = 0; holder < holders; holder++) {
        scores[holder].swings = lk_wide_value(scores[holder].exact, limbs);
    }
    return LK_OK;
}

static lk_status estimate_swings(score *scores, const lk_model *model, lk_error *err)
{
    double swings[LK_MAX_ROSTER] = {0};
    size_t class_sizes[LK_MAX_ROSTER] = {0};
    double class_sums[LK_MAX_ROSTER] = {0};
    LK_TRY(lk_sample_swings(swings, model, err));
    LK_EACH (holder, model->everyone) {
        class_sizes[model->class_of[holder]]++;
        class_sums[model->class_of[holder]] += swings[holder];
    }
    LK_EACH (holder, model->everyone) {
        const size_t first = model->class_of[holder];
        scores[holder].swings = class_sums[first] / (double)class_sizes[first];
    }
    return LK_OK;
}

static int strongest_first(const void *left, const void *right)
{
    const score *a = left;
    const score *b = right;
    const int order = lk_wide_compare(b->exact, a->exact, LK_WIDE_LIMBS);
    return order != 0 ? order : (b->swings > a->swings) - (b->swings < a->swings);
}

static void assign_levels(lk_standing *holders, score *scores, size_t count, bool exact)
{
    double total = 0;
    for (size_t holder = 0; holder < count; holder++) {
        scores[holder].holder = holder;
        total += scores[holder].swings;
    }
    qsort(scores, count, sizeof *scores, strongest_first);
    uint32_t level = 1;
    const score *leader = scores;
    for (const score *next = scores; next < scores + count; next++) {
        if (exact ? strongest_first(leader, next) != 0
                  : next->swings < leader->swings * sampling_resolution) {
            level++;
            leader = next;
        }
        holders[next->holder].level = level;
        holders[next->holder].power = total > 0 ? next->swings / total : 0;
    }
}

lk_status lk_model_power(const lk_model *model, const lk_drawing *rule, bool *exact, lk_error *err)
{
    const lk_access *access = model->access;
    LK_AUTO_FREE score *scores = NULL;
    LK_TRY(LK_NEW(scores, access->holder_count, err));
    const bool contested = lk_access_allows(access, &model->everyone) &&
                           !lk_access_allows(access, &(lk_holder_set){0});
    *exact = !contested || rule != NULL;
    if (contested) {
        LK_TRY(rule != NULL ? count_swings(scores, rule, access->holder_count, err)
                            : estimate_swings(scores, model, err));
    }
    assign_levels(model->holders, scores, access->holder_count, *exact);
    return LK_OK;
}
