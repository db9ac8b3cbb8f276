/* Writes a gate. gate.c reads it. */
#include "proto/share/gate.h"

/* Counted from 1. The first holder of a point part is the one to whom it was dealt. */
static size_t holder_of(const lk_access *access, size_t member)
{
    size_t holder = 0;
    while (!lk_bits_has(access->parts[access->members[member].part].bits, holder)) {
        holder++;
    }
    return holder + 1;
}

/* Writes the run of holders that starts at `first`, and returns its last member. */
static size_t write_run(lk_buf *out, const lk_access *access, size_t first, size_t end)
{
    const lk_member *members = access->members;
    size_t last = first;
    while (last + 1 < end && members[last + 1].needed == 0 &&
           members[last + 1].weight == members[first].weight &&
           holder_of(access, last + 1) == holder_of(access, last) + 1) {
        last++;
    }
    lk_buf_printf(out, "%zu", holder_of(access, first));
    if (last > first) {
        lk_buf_printf(out, "-%zu", holder_of(access, last));
    }
    return last;
}

void lk_gate_write(lk_buf *out, const lk_access *access, size_t gate)
{
    const lk_member *members = access->members;
    lk_buf_printf(out, "%u(", members[gate].needed);
    for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
        if (members[m].needed != 0) {
            lk_gate_write(out, access, m);
        } else {
            m = write_run(out, access, m, members[gate].end);
        }
        if (members[m].weight > 1) {
            lk_buf_printf(out, "*%u", members[m].weight);
        }
        lk_buf_add_byte(out, members[m].end < members[gate].end ? ',' : ')');
    }
}
