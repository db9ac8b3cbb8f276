/*
 * Chooses which lists of a policy become committees. A few ways are tried, from the one that leaves
 * most to the square to the whole policy as one committee, which always works.
 */
#include "core/base/memory.h"
#include "core/policy/formula.h"

enum {
    MOST_CLAUSES = 256, /* beside committees; more would never make the smallest shares */
    WORTHWHILE = 128    /* bytes that a way must save over one that leaves more to the square */
};

/* How many clauses a term has, roughly and before any is absorbed, and the size of the largest. */
typedef struct {
    double clauses;
    double width;
} extent;

/* A threshold or an `or` that passes one of these becomes a committee. */
static const extent ways[] = {{32, 32}, {4, 12}, {1, 12}};

static void unmark(lk_formula *formula, size_t index)
{
    formula->terms[index].committee = 0;
    for (size_t i = formula->terms[index].first_member; i != 0; i = formula->terms[i].next) {
        unmark(formula, i);
    }
}

/* A clause is a choice of enough members to block the list, and of one clause from each. */
static extent extent_of(const lk_term *term, extent sum)
{
    const size_t count = term->member_count;
    const size_t blocking = (term->votes - term->needed) * count / term->votes + 1;
    extent whole = {1, sum.width / (double)count * (double)blocking};
    for (size_t i = 0; i < blocking && whole.clauses <= LK_MAX_PARTS; i++) {
        whole.clauses *= sum.clauses / (double)count * (double)(count - i) / (double)(blocking - i);
    }
    return whole;
}

/* Marks the committees in and below a term, and counts each as one holder. */
static extent mark(lk_formula *formula, size_t index, extent most)
{
    lk_term *term = &formula->terms[index];
    extent sum = {0};
    for (size_t i = term->first_member; i != 0; i = formula->terms[i].next) {
        const extent member = mark(formula, i, most);
        sum = (extent){sum.clauses + member.clauses, sum.width + member.width};
    }
    if (term->kind != LK_TERM_HOLDER) {
        const extent whole = extent_of(term, sum);
        if (term->needed == term->votes ||
            (whole.clauses <= most.clauses && whole.width <= most.width)) {
            return whole;
        }
        unmark(formula, index);
        term->committee = 1;
    }
    return (extent){1, 1};
}

/* Gives the marked terms their numbers, and returns how many there are. */
static size_t number_committees(lk_formula *formula)
{
    size_t count = 0;
    for (size_t i = 1; i < formula->term_count; i++) {
        formula->terms[i].committee = formula->terms[i].committee != 0 ? ++count : 0;
    }
    return count;
}

static void add_members(lk_access *access, const lk_formula *formula, const lk_term *term,
                        size_t weight)
{
    lk_member *member = &access->members[access->member_count++];
    *member = (lk_member){(uint32_t)term->needed, (uint32_t)weight, (uint32_t)term->holder, 0};
    for (size_t i = term->first_member; i != 0; i = formula->terms[i].next) {
        add_members(access, formula, &formula->terms[i], formula->terms[i].weight);
    }
    member->end = (uint32_t)access->member_count;
}

/* Takes the committees out of the clauses, where they come after the holders. */
static lk_status seat_committees(lk_access *access, const lk_formula *formula, size_t count,
                                 lk_error *err)
{
    LK_TRY(LK_NEW(access->members, formula->term_count, err));
    LK_TRY(LK_NEW(access->committees, count, err));
    for (size_t i = 1; i < formula->term_count; i++) {
        if (formula->terms[i].committee == 0) {
            continue;
        }
        const size_t variable = formula->holder_count + access->committee_count;
        lk_committee *committee = &access->committees[access->committee_count++];
        committee->gate = access->member_count;
        add_members(access, formula, &formula->terms[i], 1);
        for (size_t part = 0; part < access->part_count; part++) {
            if (lk_bits_has(access->parts[part].bits, variable)) {
                lk_bits_remove(access->parts[part].bits, variable);
                lk_bits_add(committee->parts.bits, part);
            }
        }
        if (lk_bits_count(committee->parts.bits, LK_PART_WORDS) == 0) {
            return LK_E_LIMIT;
        }
    }
    return lk_access_add_point_parts(access, err);
}

/* LK_E_LIMIT if the marked terms will not do: too many, or one or a holder left with no part. */
static lk_status build(lk_access *access, lk_formula *formula, lk_error *err)
{
    const size_t count = number_committees(formula);
    if (count == 0 || count > LK_MAX_COMMITTEES) {
        return LK_E_LIMIT;
    }
    LK_TRY(lk_formula_clauses(access, formula, err));
    LK_TRY(seat_committees(access, formula, count, err));
    const lk_holder_set holding = lk_holders_with_parts(access);
    return lk_bits_count(holding.bits, LK_HOLDER_WORDS) == access->holder_count ? LK_OK
                                                                                : LK_E_LIMIT;
}

/* Adds what a member's points take to the shares of the holders below it. */
static void add_points(size_t *bytes, const lk_access *access, size_t member, size_t copies)
{
    const lk_member *members = access->members;
    copies *= members[member].weight;
    if (members[member].needed == 0) {
        bytes[members[member].part - lk_access_square_parts(access)] += 43 * copies;
    }
    for (size_t m = member + 1; m < members[member].end; m = members[m].end) {
        add_points(bytes, access, m, copies);
    }
}

/*
 * The bytes of JSON that the structure adds to the largest share. A square has an order of at least
 * 11, and orbits as long as the widest clause; its critical set has about as many orbits as that.
 */
static size_t largest_share(const lk_access *access)
{
    const size_t parts = lk_access_square_parts(access);
    size_t order = 11;
    for (size_t part = 0; part < parts; part++) {
        const size_t length = lk_bits_count(access->parts[part].bits, LK_HOLDER_WORDS) + 2;
        order = length > order ? length : order;
    }
    const size_t orbits = parts > order ? 1 : order / (parts > 0 ? parts : 1); /* of each part */
    size_t manifest = 8 * order + parts * (27 + access->holder_count / 4 + 3 * orbits);
    size_t points[LK_MAX_HOLDERS] = {0};
    for (size_t i = 0; i < access->committee_count; i++) {
        const lk_committee *committee = &access->committees[i];
        manifest += 120 + lk_bits_count(committee->parts.bits, LK_PART_WORDS) * (43 + 8 * orbits);
        add_points(points, access, committee->gate, 1);
    }
    size_t largest = 0;
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        size_t own = 0;
        for (size_t part = 0; part < access->part_count; part++) {
            if (lk_bits_has(access->parts[part].bits, holder)) {
                own += part < parts ? 75 + 10 * orbits : 25 + points[part - parts];
            }
        }
        largest = own > largest ? own : largest;
    }
    return manifest + largest;
}

static lk_status keep_if_smaller(lk_access *best, lk_formula *formula, lk_error *err)
{
    LK_AUTO(lk_access) other = {0};
    const lk_status status = build(&other, formula, err);
    if (status == LK_OK &&
        (best->part_count == 0 || largest_share(&other) + WORTHWHILE <= largest_share(best))) {
        lk_access_free(best);
        *best = LK_TAKE(other);
    }
    return status == LK_E_LIMIT ? LK_OK : status;
}

lk_status lk_formula_committees(lk_access *best, lk_formula *formula, bool whole, lk_error *err)
{
    for (size_t i = 0; i < LK_COUNT(ways) && !whole; i++) {
        unmark(formula, formula->root);
        if (mark(formula, formula->root, ways[i]).clauses <= MOST_CLAUSES) {
            LK_TRY(keep_if_smaller(best, formula, err));
        }
    }
    unmark(formula, formula->root);
    formula->terms[formula->root].committee = 1;
    return keep_if_smaller(best, formula, err);
}

_Static_assert(LK_MAX_HOLDERS + LK_MAX_COMMITTEES <= LK_MAX_ROSTER,
               "in the clauses, committees are numbered on from the holders");
