/* Estimates for structures too tangled to count. The seed is fixed, so that answers repeat. */
#include <math.h>

#include "core/base/memory.h"
#include "core/base/random.h"
#include "core/hierarchy/model.h"

enum {
    WORK_BUDGET = 20 * 1000 * 1000,
    SIDE_PROBES = 64,
    WARM_UP_SWEEPS = 3,
    COUNTED_SWEEPS = 9
};

/* One coalition, with the counts that make adding or removing a holder cheap. */
typedef struct {
    const lk_model *model;
    lk_rng rng;
    size_t work;
    lk_holder_set present;
    size_t covered; /* slots */
    uint16_t holding[LK_MAX_PARTS];
    uint16_t missing[LK_MAX_SLOTS];
    double weights[LK_MAX_SLOTS];
    double held_chance[LK_MAX_PARTS]; /* in a coalition drawn uniformly */
    size_t first_use[LK_MAX_PARTS + 1];
    uint32_t *above; /* each member's gate; for a root, member_count plus its committee */
    uint32_t *met;   /* the weight of each gate's members who are met */
    uint32_t uses[]; /* from its first_use: a part's slots, or a point part's members */
} sampler;

static void link_members(sampler *s)
{
    const lk_access *access = s->model->access;
    const lk_member *members = access->members;
    for (uint32_t gate = 0; gate < access->member_count; gate++) {
        for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
            s->above[m] = gate;
        }
    }
    for (size_t i = 0; i < access->committee_count; i++) {
        s->above[access->committees[i].gate] = (uint32_t)(access->member_count + i);
    }
}

static sampler *new_sampler(const lk_model *model)
{
    const lk_access *access = model->access;
    size_t uses = access->member_count;
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        uses += lk_bits_count(access->slots[slot].bits, LK_PART_WORDS);
    }
    sampler *s = lk_alloc(1, sizeof *s + (uses + 2 * access->member_count) * sizeof s->uses[0]);
    if (s == NULL) {
        return NULL;
    }
    s->model = model;
    s->above = s->uses + uses;
    s->met = s->above + access->member_count;
    link_members(s);
    lk_rng_from_seed(&s->rng, 1);
    for (size_t part = 0; part < access->part_count; part++) {
        const size_t holders = lk_bits_count(access->parts[part].bits, LK_HOLDER_WORDS);
        s->held_chance[part] = 1 - ldexp(1, -(int)holders);
        s->first_use[part + 1] = s->first_use[part];
        for (uint32_t slot = 0; slot < access->slot_count; slot++) {
            if (lk_bits_has(access->slots[slot].bits, part)) {
                s->uses[s->first_use[part + 1]++] = slot;
                s->missing[slot]++;
            }
        }
        for (uint32_t m = 0; m < access->member_count; m++) {
            if (access->members[m].needed == 0 && access->members[m].part == part) {
                s->uses[s->first_use[part + 1]++] = m;
            }
        }
    }
    return s;
}

/* The member has just become met, or unmet. Returns the committee that follows it, or NULL. */
static const lk_committee *change_member(sampler *s, size_t member, bool met)
{
    const lk_access *access = s->model->access;
    for (; s->above[member] < access->member_count; member = s->above[member]) {
        const size_t gate = s->above[member];
        const uint32_t weight = access->members[member].weight;
        const bool was_met = s->met[gate] >= access->members[gate].needed;
        s->met[gate] = met ? s->met[gate] + weight : s->met[gate] - weight;
        s->work += 2;
        if (was_met == (s->met[gate] >= access->members[gate].needed)) {
            return NULL;
        }
    }
    return &access->committees[s->above[member] - access->member_count];
}

/* A holder or a committee has come with the part, or has left with it. */
static void change_part(sampler *s, size_t part, bool came)
{
    s->work += 2;
    if (came ? s->holding[part]++ != 0 : --s->holding[part] != 0) {
        return;
    }
    const bool points = part >= lk_access_square_parts(s->model->access);
    s->work += s->first_use[part + 1] - s->first_use[part];
    for (size_t use = s->first_use[part]; use < s->first_use[part + 1]; use++) {
        const lk_committee *changed = points ? change_member(s, s->uses[use], came) : NULL;
        if (changed != NULL) {
            LK_EACH (held, changed->parts) {
                change_part(s, held, came);
            }
        } else if (!points && came) {
            s->covered += --s->missing[s->uses[use]] == 0 ? 1 : 0;
        } else if (!points) {
            s->covered -= s->missing[s->uses[use]]++ == 0 ? 1 : 0;
        }
    }
}

static void set_present(sampler *s, size_t holder, bool present)
{
    if (lk_bits_has(s->present.bits, holder) == present) {
        return;
    }
    (present ? lk_bits_add : lk_bits_remove)(s->present.bits, holder);
    s->work += LK_PART_WORDS;
    LK_EACH (part, s->model->holders[holder].parts) {
        change_part(s, part, present);
    }
}

static bool toss(sampler *s)
{
    return lk_rng_below(&s->rng, 2) == 0;
}

static void draw_uniformly(sampler *s)
{
    LK_EACH (holder, s->model->everyone) {
        set_present(s, holder, toss(s));
    }
}

/* An index below `count`, in proportion to the weights, of which one at least is positive. */
static size_t draw_weighted(sampler *s, size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += s->weights[i];
    }
    s->work += count;
    double left = total * ldexp(lk_rng_below(&s->rng, 1U << 30), -30);
    size_t chosen = 0;
    for (size_t i = 0; i < count && left >= 0; i++) {
        chosen = s->weights[i] > 0 ? i : chosen;
        left -= s->weights[i];
    }
    return chosen;
}

static void weigh_slots(sampler *s)
{
    const lk_access *access = s->model->access;
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        s->weights[slot] = 1;
        LK_EACH (part, access->slots[slot]) {
            s->weights[slot] *= s->held_chance[part];
        }
    }
}

/* Completes a slot, the likelier ones more often. The weights are those of weigh_slots. */
static void make_enough(sampler *s)
{
    const lk_access *access = s->model->access;
    const size_t slot = draw_weighted(s, access->slot_count);
    LK_EACH (part, access->slots[slot]) {
        uint32_t left = (uint32_t)lk_bits_count(access->parts[part].bits, LK_HOLDER_WORDS);
        LK_EACH (holder, access->parts[part]) {
            if (s->holding[part] > 0) {
                break;
            }
            set_present(s, holder, lk_rng_below(&s->rng, left--) == 0);
        }
    }
}

/* Takes a part from each covered slot, those with few holders more often. */
static void make_too_few(sampler *s)
{
    const lk_access *access = s->model->access;
    for (size_t slot = 0; slot < access->slot_count && s->covered > 0; slot++) {
        if (s->missing[slot] > 0) {
            continue;
        }
        for (size_t part = 0; part < access->part_count; part++) {
            const size_t holders = lk_bits_count(access->parts[part].bits, LK_HOLDER_WORDS);
            const bool in_slot = lk_bits_has(access->slots[slot].bits, part);
            s->weights[part] = in_slot ? ldexp(1, -(int)holders) : 0;
        }
        s->work += 16 * access->part_count;
        const size_t lost = draw_weighted(s, access->part_count);
        LK_EACH (holder, access->parts[lost]) {
            set_present(s, holder, false);
        }
    }
}

/* Brings the coalition to that side. With committees, holders come or leave at random until then.
 */
static void cross_over(sampler *s, bool enough)
{
    const lk_access *access = s->model->access;
    if (access->committee_count == 0) {
        (enough ? make_enough : make_too_few)(s);
    }
    while ((s->covered > 0) != enough) {
        set_present(s, lk_rng_below(&s->rng, (uint32_t)access->holder_count), enough);
    }
}

/* Draws each holder anew in turn, unless they swing the coalition: a Gibbs sampler. */
static void sweep(sampler *s, bool enough, double *swings)
{
    LK_EACH (holder, s->model->everyone) {
        set_present(s, holder, !enough);
        const bool swung = (s->covered > 0) != enough;
        set_present(s, holder, swung ? enough : toss(s));
        s->work += 8;
        if (swung && swings != NULL) {
            swings[holder]++;
        }
    }
}

/*
 * Swings are the edges between the coalitions that can recover and those that cannot. Uniform draws
 * may never meet one, but a member of the smaller side lies on at least one on average.
 */
lk_status lk_sample_swings(double *swings, const lk_model *model, lk_error *err)
{
    LK_AUTO_FREE sampler *s = new_sampler(model);
    if (s == NULL) {
        return LK_NO_MEMORY(err);
    }
    size_t probes = 0;
    size_t wins = 0;
    for (; probes < SIDE_PROBES && s->work < WORK_BUDGET / 4; probes++) {
        draw_uniformly(s);
        wins += s->covered > 0 ? 1 : 0;
    }
    const bool enough = 2 * wins <= probes;
    weigh_slots(s);
    for (bool counted = false; !counted || s->work < WORK_BUDGET;) {
        draw_uniformly(s);
        if ((s->covered > 0) != enough) {
            cross_over(s, enough);
        }
        for (size_t i = 0; i < WARM_UP_SWEEPS + COUNTED_SWEEPS; i++) {
            sweep(s, enough, i < WARM_UP_SWEEPS ? NULL : swings);
            counted = counted || i >= WARM_UP_SWEEPS;
            if (counted && s->work >= WORK_BUDGET) {
                break;
            }
        }
    }
    return LK_OK;
}

lk_status lk_sample_coalitions(lk_family *found, const lk_model *model, size_t limit, lk_error *err)
{
    LK_AUTO_FREE sampler *s = new_sampler(model);
    if (s == NULL) {
        return LK_NO_MEMORY(err);
    }
    *found = (lk_family){0};
    LK_TRY(LK_NEW(found->sets, limit, err));
    const size_t count = model->access->holder_count;
    uint16_t order[LK_MAX_ROSTER];
    for (size_t holder = 0; holder < count; holder++) {
        order[holder] = (uint16_t)holder;
    }
    while (found->count < limit && s->work < WORK_BUDGET) {
        lk_rng_shuffle(&s->rng, order, count, sizeof order[0]);
        for (size_t i = 0; i < count; i++) {
            set_present(s, i, true);
        }
        for (size_t i = 0; i < count; i++) {
            set_present(s, order[i], false);
            set_present(s, order[i], s->covered == 0);
        }
        found->sets[found->count++] = s->present;
    }
    return LK_OK;
}
