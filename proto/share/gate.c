#include "proto/share/gate.h"

#include "core/base/memory.h"

typedef struct {
    lk_access *access;
    const char *at;
    lk_error *err;
} reader;

static lk_status malformed(const reader *r)
{
    return LK_FAIL(r->err, LK_E_SHARE, "its gate is malformed, or past a limit");
}

static bool take(reader *r, char sign)
{
    const bool found = *r->at == sign;
    r->at += found;
    return found;
}

static lk_status read_number(reader *r, uint32_t *number, size_t least, size_t most)
{
    for (*number = 0; *r->at >= '0' && *r->at <= '9' && *number <= most; r->at++) {
        *number = *number * 10 + (uint32_t)(*r->at - '0');
    }
    return *number >= least && *number <= most ? LK_OK : malformed(r);
}

static lk_status add_member(reader *r, uint32_t needed, uint32_t holder)
{
    lk_access *access = r->access;
    const uint32_t end = (uint32_t)access->member_count + 1;
    if (end > 2 * LK_MAX_DEAL_POINTS) {
        return malformed(r);
    }
    LK_TRY(LK_GROW(access->members, end, r->err));
    access->members[access->member_count++] = (lk_member){needed, 1, holder, end};
    return LK_OK;
}

/* One holder or a run of them, counted from 1. */
static lk_status read_holders(reader *r, uint32_t first)
{
    uint32_t last = first;
    if (take(r, '-')) {
        LK_TRY(read_number(r, &last, first, LK_MAX_HOLDERS));
    }
    for (uint32_t holder = first; holder <= last; holder++) {
        LK_TRY(add_member(r, 0, holder - 1));
    }
    return last <= r->access->holder_count ? LK_OK : malformed(r);
}

/* Reads on from the bracket after a gate's threshold. */
static lk_status read_gate(reader *r, uint32_t needed, size_t depth)
{
    lk_access *access = r->access;
    const size_t gate = access->member_count;
    size_t total = 0;
    LK_TRY(depth < LK_MAX_GATE_DEPTH ? add_member(r, needed, 0) : malformed(r));
    do {
        const size_t first = access->member_count;
        uint32_t number = 0;
        uint32_t weight = 1;
        LK_TRY(read_number(r, &number, 1, LK_MAX_DEAL_POINTS));
        LK_TRY(take(r, '(') ? read_gate(r, number, depth + 1) : read_holders(r, number));
        if (take(r, '*')) {
            LK_TRY(read_number(r, &weight, 1, LK_MAX_WEIGHT));
        }
        for (size_t m = first; m < access->member_count; m = access->members[m].end) {
            access->members[m].weight = weight;
            total += weight;
        }
    } while (take(r, ','));
    access->members[gate].end = (uint32_t)access->member_count;
    return take(r, ')') && needed <= total ? LK_OK : malformed(r);
}

lk_status lk_gate_read(lk_access *access, const char *text, lk_error *err)
{
    reader r = {access, text, err};
    uint32_t needed = 0;
    LK_TRY(read_number(&r, &needed, 1, LK_MAX_DEAL_POINTS));
    LK_TRY(take(&r, '(') ? read_gate(&r, needed, 0) : malformed(&r));
    return *r.at == '\0' ? LK_OK : malformed(&r);
}
