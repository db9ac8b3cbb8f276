#include "server/dealer/deals/exposure.h"

#include "proto/age/recipients.h"
#include "proto/ceremony/terms.h"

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
    {LK_EXPOSED_REPLIES, "replies",
     "The recipient of a blind ceremony was handed a quorum of shares, and the sealed secret."},
    {LK_EXPOSED_KEY_SHOWN, "key_shown", "The generated key was shown to the admin who dealt it."},
    {LK_EXPOSED_EXPORTED, "exported",
     "The sealed secret was exported; with that file, shares recover without the dealer."},
    {LK_EXPOSED_OFFLINE_ROTATION, "offline_rotation",
     "A rotation led to or from an offline deal, whose shares recover without the dealer."},
    {LK_EXPOSED_APPOINTEES, "appointees",
     "Appointed shares that alone are a quorum were collected."},
    {LK_EXPOSED_UNSEALED_SHARES, "unsealed_shares",
     "One admin was handed shares or cards that are a quorum, unencrypted."},
    {LK_EXPOSED_ONE_KEY, "one_key", "Several shares that are a quorum were encrypted to one key."},
    {LK_EXPOSED_UNRECORDED, "unrecorded",
     "Release 1 did not record who got the shares, or whether a key was shown."},
};

static bool one_key_opens_quorum(const lk_access *access, const json_t *const *keys)
{
    for (size_t first = 0; first < access->holder_count; first++) {
        const char *key = NULL;
        for (size_t k = 0; (key = lk_recipients_json_key(keys[first], k)) != NULL; k++) {
            lk_holder_set opened = {0};
            for (size_t i = first; i < access->holder_count; i++) {
                if (lk_recipients_json_has(keys[i], key)) {
                    lk_bits_add(opened.bits, i);
                }
            }
            if (lk_bits_count(opened.bits, LK_HOLDER_WORDS) > 1 &&
                lk_access_allows(access, &opened)) {
                return true;
            }
        }
    }
    return false;
}

unsigned lk_exposure_of_delivery(const lk_manifest *manifest, const lk_delivery *delivery)
{
    const lk_access *access = &manifest->description.access;
    const json_t *keys[LK_MAX_ROSTER];
    lk_holder_set unsealed = {0};
    for (size_t i = 0; i < access->holder_count; i++) {
        const char *name = access->holders[i].text;
        keys[i] = lk_names_include(delivery->relayed, name)
                      ? NULL
                      : json_object_get(delivery->recipients, name);
        if (keys[i] == NULL) {
            lk_bits_add(unsealed.bits, i);
        }
    }
    return (lk_access_allows(access, &unsealed) ? LK_EXPOSED_UNSEALED_SHARES : 0U) |
           (one_key_opens_quorum(access, keys) ? LK_EXPOSED_ONE_KEY : 0U);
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
