#include "server/dealer/deals/exposure.h"

enum {
    /* Appointees still need the dealer, but revoking every holder does not stop them. */
    ENDS_ENFORCEMENT = LK_EXPOSED_BEYOND_DEALER | LK_EXPOSED_APPOINTEES
};

static const struct {
    unsigned mark;
    const char *kind;
    const char *text;
} kinds[] = {
    {LK_EXPOSED_RECOVERED, "recovered", "The secret was recovered and handed out."},
    {LK_EXPOSED_KEY_SHOWN, "key_shown", "The generated key was shown to the admin who dealt it."},
    {LK_EXPOSED_EXPORTED, "exported",
     "The sealed secret was exported; with that file, shares recover without the dealer."},
    {LK_EXPOSED_OFFLINE_ROTATION, "offline_rotation",
     "A rotation led to or from an offline deal, whose shares recover without the dealer."},
    {LK_EXPOSED_APPOINTEES, "appointees",
     "Appointed shares that alone are a quorum were collected."},
    {LK_EXPOSED_UNSEALED_SHARES, "unsealed_shares",
     "One admin was handed all shares, unencrypted."},
    {LK_EXPOSED_ONE_KEY, "one_key", "Several shares that are a quorum were encrypted to one key."},
    {LK_EXPOSED_UNRECORDED, "unrecorded",
     "Release 1 did not record who got the shares, or whether a key was shown."},
};

static bool one_key_opens_quorum(const lk_access *access, const json_t *recipients)
{
    const json_t *keys[LK_MAX_ROSTER];
    for (size_t i = 0; i < access->holder_count; i++) {
        keys[i] = json_object_get(recipients, access->holders[i].text);
    }
    for (size_t first = 0; first < access->holder_count; first++) {
        lk_holder_set opened = {0};
        size_t count = 0;
        for (size_t i = first; i < access->holder_count; i++) {
            if (json_equal(keys[first], keys[i])) {
                lk_bits_add(opened.bits, i);
                count++;
            }
        }
        if (count > 1 && lk_access_allows(access, &opened)) {
            return true;
        }
    }
    return false;
}

unsigned lk_exposure_of_delivery(const lk_manifest *manifest, const json_t *recipients)
{
    if (json_object_size(recipients) == 0) {
        return LK_EXPOSED_UNSEALED_SHARES;
    }
    return one_key_opens_quorum(&manifest->description.access, recipients) ? LK_EXPOSED_ONE_KEY : 0;
}

void lk_exposure_inherit(lk_stored_deal *next, const lk_stored_deal *old)
{
    next->origin = old->origin[0] != '\0' ? old->origin : old->id;
    next->exposure |= old->exposure | (old->online_only ? 0U : LK_EXPOSED_OFFLINE_ROTATION);
}

bool lk_deal_enforces_revocation(const lk_stored_deal *deal)
{
    return deal->online_only && (deal->exposure & ENDS_ENFORCEMENT) == 0;
}

json_t *lk_exposure_json(unsigned exposure)
{
    json_t *marks = json_array();
    for (size_t i = 0; i < LK_COUNT(kinds); i++) {
        const bool grave = (kinds[i].mark & ENDS_ENFORCEMENT) != 0;
        if ((exposure & kinds[i].mark) != 0) {
            lk_json_append(&marks, json_pack("{s:s, s:b, s:s}", "kind", kinds[i].kind,
                                             "ends_enforcement", grave, "text", kinds[i].text));
        }
    }
    return marks;
}
