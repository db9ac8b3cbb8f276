#include "client/shares/size_hint.h"

#include "host/cli/output.h"

enum {
    PAGE_BYTES = 4400 /* about the largest share file that prints on one page */
};

/* 0 if it cannot be told. */
static size_t largest_share(const lk_plan *plan, const lk_deal_request *request)
{
    size_t sizes[LK_MAX_HOLDERS] = {0};
    if (lk_plan_sizes(sizes, plan, request, NULL) != LK_OK) {
        return 0;
    }
    size_t largest = 0;
    for (size_t holder = 0; holder < LK_MAX_HOLDERS; holder++) {
        largest = sizes[holder] > largest ? sizes[holder] : largest;
    }
    return largest;
}

void lk_hint_compact(const lk_plan *plan, const lk_deal_request *request)
{
    if (request->compact || request->cards || request->policy == NULL) {
        return;
    }
    const size_t bytes = largest_share(plan, request);
    if (bytes <= PAGE_BYTES) {
        return;
    }
    lk_deal_request compact = *request; /* it borrows the members */
    compact.compact = true;
    LK_AUTO(lk_plan) other = {0};
    if (lk_plan_make(&other, &compact, NULL) != LK_OK ||
        other.design.description.access.committee_count == 0) {
        return;
    }
    const size_t fewer = largest_share(&other, &compact);
    /* Two squares for one policy differ in size too, so a small gain may be chance. */
    if (fewer > 0 && 4 * fewer < 3 * bytes) {
        lk_say(
            "The largest share has about %.1f KB, and may not print on one page. With --compact it "
            "would have %.1f KB, in a format that release 1 cannot read.",
            (double)bytes / 1000, (double)fewer / 1000);
    }
}
