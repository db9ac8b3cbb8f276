#include "lib/goal.h"

#include "core/base/memory.h"

/* A holder has at most one. SIZE_MAX for none. */
static size_t point_part_in(const lk_access *access, const lk_part_set *parts)
{
    for (size_t part = lk_access_square_parts(access); part < access->part_count; part++) {
        if (lk_bits_has(parts->bits, part)) {
            return part;
        }
    }
    return SIZE_MAX;
}

bool lk_committees_give(const lk_access *access, const lk_part_set *parts)
{
    for (size_t i = 0; i < access->committee_count; i++) {
        if (lk_bits_meet(access->committees[i].parts.bits, parts->bits, LK_PART_WORDS)) {
            return true;
        }
    }
    return point_part_in(access, parts) != SIZE_MAX;
}

/* Adds a committee whose gate has no member yet. It will need every member that it gets. */
static lk_status add_committee(lk_access *goal, const lk_part_set *gives, lk_error *err)
{
    LK_TRY(LK_GROW(goal->committees, goal->committee_count + 1, err));
    LK_TRY(LK_GROW(goal->members, goal->member_count + 1, err));
    goal->committees[goal->committee_count++] = (lk_committee){goal->member_count, *gives};
    goal->members[goal->member_count++] = (lk_member){.weight = 1};
    return LK_OK;
}

/* Gives that gate a copy of a member of `tree`, with all that is below it. */
static lk_status add_member(lk_access *goal, const lk_member *tree, size_t member, lk_error *err)
{
    const size_t start = goal->member_count;
    LK_TRY(LK_GROW(goal->members, start + tree[member].end - member, err));
    for (size_t m = member; m < tree[member].end; m++) {
        lk_member *copy = &goal->members[goal->member_count++];
        *copy = tree[m];
        copy->end = (uint32_t)(start + tree[m].end - member);
    }
    goal->members[start].weight = 1;
    lk_member *gate = &goal->members[goal->committees[goal->committee_count - 1].gate];
    gate->needed++;
    gate->end = (uint32_t)goal->member_count;
    return LK_OK;
}

/* An absent member's points can be interpolated once every gate in which they sit is met. */
static lk_status add_rebuilding(lk_access *goal, const lk_access *roster, size_t point_part,
                                lk_error *err)
{
    const lk_member *members = roster->members;
    lk_part_set points = {0};
    lk_bits_add(points.bits, point_part);
    LK_TRY(add_committee(goal, &points, err));
    for (size_t gate = 0; gate < roster->member_count; gate++) {
        for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
            if (members[m].needed == 0 && members[m].part == point_part) {
                LK_TRY(add_member(goal, members, gate, err));
                break;
            }
        }
    }
    return LK_OK;
}

/*
 * Shares that have the parts themselves open no committee, and so need no quorum. Whoever has a
 * holder's points has all of that holder's parts.
 */
static lk_status add_copying(lk_access *goal, const lk_part_set *parts, size_t point_part,
                             lk_error *err)
{
    LK_TRY(add_committee(goal, &goal->slots[0], err));
    for (size_t part = 0; part < goal->part_count; part++) {
        if (point_part == SIZE_MAX ? lk_bits_has(parts->bits, part) : part == point_part) {
            const lk_member holder = {.part = (uint32_t)part, .end = 1};
            LK_TRY(add_member(goal, &holder, 0, err));
        }
    }
    return LK_OK;
}

lk_status lk_ceremony_goal(lk_access *goal, const lk_access *roster, const lk_terms *terms,
                           lk_error *err)
{
    LK_TRY(lk_access_copy(goal, roster, err));
    if (terms->purpose != LK_PURPOSE_APPOINT) {
        return LK_OK;
    }
    const bool rebuilds = !terms->blind && lk_committees_give(roster, &terms->parts);
    if (!terms->needs_quorum && !rebuilds) {
        goal->slot_count = 1;
        goal->slots[0] = (lk_part_set){0};
    }
    for (size_t slot = 0; slot < goal->slot_count; slot++) {
        lk_bits_join(goal->slots[slot].bits, terms->parts.bits, LK_PART_WORDS);
    }
    const size_t point_part = point_part_in(roster, &terms->parts);
    if (point_part != SIZE_MAX && !terms->blind) {
        LK_TRY(add_rebuilding(goal, roster, point_part, err));
    }
    return rebuilds && !terms->needs_quorum ? add_copying(goal, &terms->parts, point_part, err)
                                            : LK_OK;
}

lk_part_set lk_goal_wanted(const lk_access *goal, const lk_part_set *have)
{
    const lk_part_set opened = lk_access_opened(goal, have);
    lk_part_set missing = {0};
    for (size_t slot = 0; slot < goal->slot_count; slot++) {
        for (size_t word = 0; word < LK_PART_WORDS; word++) {
            missing.bits[word] |= goal->slots[slot].bits[word] & ~opened.bits[word];
        }
    }
    lk_part_set wanted = missing;
    for (size_t i = 0; i < goal->committee_count; i++) {
        const lk_committee *committee = &goal->committees[i];
        if (!lk_bits_meet(committee->parts.bits, missing.bits, LK_PART_WORDS)) {
            continue;
        }
        for (size_t m = committee->gate; m < goal->members[committee->gate].end;) {
            const bool met = lk_access_meets(goal, m, have);
            if (!met && goal->members[m].needed == 0) {
                lk_bits_add(wanted.bits, goal->members[m].part);
            }
            m = met ? goal->members[m].end : m + 1;
        }
    }
    return wanted;
}
