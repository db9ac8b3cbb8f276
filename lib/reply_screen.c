/* The consent screen: the signed terms, and what the holder's own manifest adds to them. */
#include "lib/reply.h"

#include <stdio.h>
#include <string.h>

#include "proto/ceremony/consent.h"

/* The manifest does not know what an appointed substitute holds, so say whose parts these are. */
static void add_origin(lk_buf *out, size_t columns, const lk_terms *terms, const lk_access *dealt)
{
    if (terms->purpose != LK_PURPOSE_APPOINT ||
        lk_access_find(dealt, terms->stands_for.text) != SIZE_MAX) {
        return;
    }
    for (size_t i = 0; i < dealt->holder_count; i++) {
        lk_holder_set one = {0};
        lk_bits_add(one.bits, i);
        const lk_part_set parts = lk_access_parts_of(dealt, &one);
        if (memcmp(&parts, &terms->parts, sizeof parts) == 0) {
            char words[sizeof "those that were dealt to " + LK_MAX_NAME];
            snprintf(words, sizeof words, "those that were dealt to %s", dealt->holders[i].text);
            lk_labelled_write(out, columns, "Parts:", words);
            return;
        }
    }
    lk_buf_add_text(out, "Parts:     not those of any holder who was dealt a share; ask why\n");
}

/* An invitation from release 1 lacks some terms, which the holder's own manifest implies. */
static lk_terms terms_to_show(const lk_terms *signed_terms, const lk_manifest *manifest)
{
    lk_terms terms = *signed_terms;
    terms.was_online_only = terms.purpose == LK_PURPOSE_ROTATE && manifest->online_only;
    if (terms.purpose == LK_PURPOSE_DRILL && json_object_get(terms.json, "retires") == NULL) {
        terms.retires = manifest->replaces;
    }
    if (terms.purpose == LK_PURPOSE_APPOINT) {
        terms.needs_quorum |=
            lk_access_covered_slot(&manifest->description.access, &terms.parts) != SIZE_MAX;
    }
    return terms;
}

static void add_standing(lk_buf *out, size_t columns, const lk_replier *replier)
{
    const lk_terms *terms = &replier->invitation->terms;
    if (terms->purpose == LK_PURPOSE_DRILL) {
        return;
    }
    const char *recoverer = lk_manifest_recoverer(replier->manifest, terms->recipient);
    if (recoverer != NULL) {
        lk_labelled_write(out, columns, "Recoverer:", recoverer);
    } else if (replier->vouched != NULL) {
        lk_labelled_write(out, columns, "Vouched:", "by you; that key is no recoverer's");
    }
}

void lk_reply_describe(lk_buf *out, size_t columns, const lk_replier *replier)
{
    const lk_manifest *manifest = replier->manifest;
    const lk_terms terms = terms_to_show(&replier->invitation->terms, manifest);
    lk_labelled_write(out, columns, "Label:", manifest->label);
    lk_labelled_write(out, columns, "Key to:", manifest->file);
    lk_terms_describe(out, columns, &terms);
    add_standing(out, columns, replier);
    add_origin(out, columns, &terms, &manifest->description.access);
}
