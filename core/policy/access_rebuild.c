/* Which parts an appointment can make for a holder who is absent. */
#include "core/policy/access.h"

lk_part_set lk_access_rebuildable(const lk_access *access, const lk_part_set *parts)
{
    const lk_member *members = access->members;
    lk_part_set lost = {0};
    for (size_t gate = 0; gate < access->member_count; gate++) {
        if (members[gate].needed == 0 || lk_access_meets(access, gate, parts)) {
            continue;
        }
        for (size_t m = gate + 1; m < members[gate].end; m = members[m].end) {
            if (members[m].needed == 0) {
                lk_bits_add(lost.bits, members[m].part);
            }
        }
    }
    lk_part_set rebuildable = lk_access_opened(access, parts);
    for (size_t part = lk_access_square_parts(access); part < access->part_count; part++) {
        if (!lk_bits_has(lost.bits, part)) {
            lk_bits_add(rebuildable.bits, part);
        }
    }
    return rebuildable;
}
