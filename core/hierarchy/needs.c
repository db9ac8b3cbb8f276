#include "core/hierarchy/needs.h"

#include "core/hierarchy/model.h"

/* How many there are of each size. A size past LK_MAX_ROSTER counts as that. */
typedef struct {
    uint16_t of_size[LK_MAX_ROSTER + 1];
} tally;

_Static_assert((int)LK_MAX_WEIGHT <= LK_MAX_ROSTER && LK_MAX_DEAL_POINTS <= UINT16_MAX,
               "tallies fit");

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t fewest_that_reach(const tally *sizes, size_t sum)
{
    size_t taken = 0;
    for (size_t size = LK_MAX_ROSTER; size > 0 && sum > 0; size--) {
        const size_t more = smaller(sizes->of_size[size], (sum + size - 1) / size);
        sum -= smaller(sum, more * size);
        taken += more;
    }
    return taken;
}

static size_t sum_of_smallest(const tally *sizes, size_t count)
{
    size_t sum = 0;
    for (size_t size = 0; size <= LK_MAX_ROSTER && count > 0; size++) {
        const size_t more = smaller(sizes->of_size[size], count);
        sum += more * size;
        count -= more;
    }
    return sum;
}

static lk_need need_of_holders(const lk_outlook *outlook, size_t part)
{
    lk_need need;
    for (size_t i = 0; i < LK_HOLDER_WORDS; i++) {
        need.helpers.bits[i] = outlook->access->parts[part].bits[i] & outlook->available.bits[i];
    }
    need.blockers = lk_bits_count(need.helpers.bits, LK_HOLDER_WORDS);
    return need;
}

/* A walk over the members that are not met yet, and still can be. A seat is a holder in a gate. */
typedef struct {
    const lk_outlook *outlook;
    const lk_part_set *have;
    lk_part_set reachable;
    size_t seats[LK_MAX_ROSTER]; /* in one committee */
    double pull[LK_MAX_ROSTER];  /* the share of a committee that the holder brings */
} walk;

/* At least this many seats must be empty to stop the member, who brings `pull` of the committee. */
static size_t blocking_seats(walk *w, size_t member, double pull)
{
    const lk_access *access = w->outlook->access;
    const lk_member *members = access->members;
    if (members[member].needed == 0) {
        const lk_need need = need_of_holders(w->outlook, members[member].part);
        LK_EACH (holder, need.helpers) {
            w->seats[holder]++;
            w->pull[holder] += pull;
        }
        return need.blockers;
    }
    tally weights = {0};
    tally seats = {0};
    size_t total = 0;
    for (size_t m = member + 1; m < members[member].end; m = members[m].end) {
        if (!lk_access_meets(access, m, &w->reachable)) {
            continue;
        }
        total += members[m].weight;
        if (!lk_access_meets(access, m, w->have)) {
            const double share = pull * members[m].weight / members[member].needed;
            weights.of_size[smaller(members[m].weight, LK_MAX_ROSTER)]++;
            seats.of_size[smaller(blocking_seats(w, m, share), LK_MAX_ROSTER)]++;
        }
    }
    return sum_of_smallest(&seats, fewest_that_reach(&weights, total - members[member].needed + 1));
}

static lk_need need_of_committee(walk *w, size_t gate)
{
    const lk_access *access = w->outlook->access;
    lk_need need = {0};
    if (lk_access_meets(access, gate, w->have) || !lk_access_meets(access, gate, &w->reachable)) {
        return need;
    }
    const size_t to_empty = blocking_seats(w, gate, 1);
    tally seats = {0};
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        if (w->seats[holder] > 0) {
            lk_bits_add(need.helpers.bits, holder);
            seats.of_size[smaller(w->seats[holder], LK_MAX_ROSTER)]++;
            w->seats[holder] = 0;
        }
    }
    need.blockers = seats.of_size[LK_MAX_ROSTER] > 0 ? 1 : fewest_that_reach(&seats, to_empty);
    return need;
}

/* A holder who is in no committee has parts of the square, and counts as the strongest. */
static bool is_weaker(const double *pull, size_t a, size_t b)
{
    return pull[a] > 0 && (pull[b] == 0 || pull[a] < pull[b]);
}

void lk_outlook_init(lk_outlook *outlook, const lk_access *access, const lk_part_set *have,
                     const lk_holder_set *unavailable)
{
    *outlook = (lk_outlook){.access = access, .have = lk_access_opened(access, have)};
    for (size_t i = 0; i < LK_HOLDER_WORDS; i++) {
        outlook->available.bits[i] = ~unavailable->bits[i];
    }
    walk w = {outlook, have, .reachable = lk_access_parts_of(access, &outlook->available)};
    lk_bits_join(w.reachable.bits, have->bits, LK_PART_WORDS);
    for (size_t i = 0; i < access->committee_count; i++) {
        outlook->committees[i] = need_of_committee(&w, access->committees[i].gate);
    }
    uint16_t *order = outlook->weakest_first;
    for (size_t placed = 0; placed < access->holder_count; placed++) {
        const size_t holder = access->holder_count - 1 - placed;
        size_t at = placed;
        for (; at > 0 && is_weaker(w.pull, holder, order[at - 1]); at--) {
            order[at] = order[at - 1];
        }
        order[at] = (uint16_t)holder;
    }
}

/* Its holders and all of its committees must be stopped. Their blockers add up unless shared. */
static lk_need need_of_part(const lk_outlook *outlook, size_t part)
{
    lk_need need = need_of_holders(outlook, part);
    for (size_t i = 0; i < outlook->access->committee_count; i++) {
        const lk_need *other = &outlook->committees[i];
        if (!lk_bits_has(outlook->access->committees[i].parts.bits, part)) {
            continue;
        }
        if (!lk_bits_meet(need.helpers.bits, other->helpers.bits, LK_HOLDER_WORDS)) {
            need.blockers += other->blockers;
        } else if (other->blockers > need.blockers) {
            need.blockers = other->blockers;
        }
        lk_bits_join(need.helpers.bits, other->helpers.bits, LK_HOLDER_WORDS);
    }
    return need;
}

lk_need lk_slot_need(const lk_outlook *outlook, size_t slot, size_t *missing)
{
    lk_need need = {.blockers = outlook->access->holder_count + 1};
    *missing = 0;
    LK_EACH (part, outlook->access->slots[slot]) {
        if (!lk_bits_has(outlook->have.bits, part)) {
            const lk_need next = need_of_part(outlook, part);
            lk_bits_join(need.helpers.bits, next.helpers.bits, LK_HOLDER_WORDS);
            need.blockers = smaller(need.blockers, next.blockers);
            ++*missing;
        }
    }
    return need;
}
