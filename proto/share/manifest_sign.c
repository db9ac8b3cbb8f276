/* Writes a manifest. manifest.c and structure.c read it. */
#include "proto/share/manifest.h"

#include <sodium.h>
#include <string.h>

#include "proto/share/gate.h"
#include "proto/square/json.h"

void lk_manifest_start(lk_manifest *manifest, const lk_public_key *dealer)
{
    manifest->dealer = *dealer;
    randombytes_buf(manifest->nonce, sizeof manifest->nonce);
    lk_manifest_derive_id(manifest);
}

/* The form that read_mask of structure.c reads. */
static json_t *mask_json(const uint64_t *bits, size_t count)
{
    uint8_t bytes[sizeof(lk_part_set)];
    const size_t length = (count + 7) / 8;
    for (size_t i = 0; i < length; i++) {
        bytes[i] = (uint8_t)(bits[i / 8] >> (8 * (i % 8)));
    }
    return lk_json_hex(bytes, length);
}

static json_t *numbers_json(const uint32_t *numbers, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        lk_json_append(&array, json_integer(numbers[i]));
    }
    return array;
}

static json_t *part_json(const lk_description *description, size_t part)
{
    const lk_part_shape *shape = &description->shapes[part];
    const uint64_t *holders = description->access.parts[part].bits;
    json_t *object = json_object();
    lk_json_set(&object, "holders", mask_json(holders, description->access.holder_count));
    lk_json_set(&object, "lengths", numbers_json(shape->lengths, shape->orbit_count));
    if (shape->offsets != NULL) {
        lk_json_set(&object, "offsets",
                    numbers_json(shape->offsets, lk_bits_count(holders, LK_HOLDER_WORDS)));
    }
    return object;
}

static json_t *slot_json(const lk_manifest *manifest, size_t slot)
{
    const lk_access *access = &manifest->description.access;
    json_t *object = json_object();
    lk_json_set(&object, "parts",
                mask_json(access->slots[slot].bits, lk_access_square_parts(access)));
    lk_json_set(&object, "wrap", lk_json_base64url(manifest->wraps[slot].bytes, LK_WRAP_BYTES));
    return object;
}

static json_t *committee_json(const lk_description *description, size_t index)
{
    const lk_access *access = &description->access;
    const lk_committee *committee = &access->committees[index];
    const lk_buf *box = &description->boxes[index];
    LK_AUTO(lk_buf) gate = {0};
    lk_gate_write(&gate, access, committee->gate);
    json_t *object = json_object();
    lk_json_set(&object, "gate", gate.failed ? NULL : json_string(lk_buf_text(&gate)));
    lk_json_set(&object, "parts", mask_json(committee->parts.bits, lk_access_square_parts(access)));
    lk_json_set(&object, "box", lk_json_base64url(box->data, box->length));
    return object;
}

static void set_structure(json_t **claims, const lk_manifest *manifest)
{
    const lk_description *description = &manifest->description;
    const lk_access *access = &description->access;
    json_t *holders = json_array();
    json_t *parts = json_array();
    json_t *slots = json_array();
    for (size_t i = 0; i < access->holder_count; i++) {
        lk_json_append(&holders, json_string(access->holders[i].text));
    }
    for (size_t i = 0; i < lk_access_square_parts(access); i++) {
        lk_json_append(&parts, part_json(description, i));
    }
    for (size_t i = 0; i < access->slot_count; i++) {
        lk_json_append(&slots, slot_json(manifest, i));
    }
    lk_json_set(claims, "order", json_integer(description->theta.n));
    lk_json_set(claims, "theta", lk_theta_json(&description->theta));
    lk_json_set(claims, "holders", holders);
    lk_json_set(claims, "parts", parts);
    lk_json_set(claims, "slots", slots);
    if (access->committee_count > 0) {
        json_t *committees = json_array();
        for (size_t i = 0; i < access->committee_count; i++) {
            lk_json_append(&committees, committee_json(description, i));
        }
        lk_json_set(claims, "committees", committees);
    }
}

static void set_text(json_t **claims, const char *name, const char *text)
{
    if (text != NULL && text[0] != '\0') {
        lk_json_set(claims, name, json_string(text));
    }
}

static void set_seconds(json_t **claims, const char *name, size_t seconds)
{
    if (seconds > 0) {
        lk_json_set(claims, name, json_integer((json_int_t)seconds));
    }
}

lk_status lk_manifest_check_direct(const lk_manifest *manifest, lk_error *err)
{
    if (!manifest->blind && manifest->delay == 0) {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_CONFLICT, "deal %s %s. Open a ceremony%s", manifest->deal.text,
                   manifest->blind ? "is blind, so its dealer must never see a share"
                                   : "has a delay, so its dealer does not recover it at once",
                   manifest->online_only ? "" : ", or use `latinkey combine`");
}

const char *lk_manifest_recoverer(const lk_manifest *manifest, const char *key)
{
    const char *name = NULL;
    const json_t *each = NULL;
    json_object_foreach(manifest->recoverers, name, each)
    {
        if (strcmp(json_string_value(each), key) == 0) {
            return name;
        }
    }
    return NULL;
}

lk_status lk_manifest_sign(lk_manifest *manifest, const lk_signer *signer, lk_error *err)
{
    json_auto_t *claims = json_object();
    set_text(&claims, "deal", manifest->deal.text);
    lk_json_set(&claims, "nonce", lk_json_base64url(manifest->nonce, sizeof manifest->nonce));
    set_text(&claims, "dealer", lk_paserk_of(&manifest->dealer).text);
    set_text(&claims, "label", manifest->label);
    set_text(&claims, "policy", manifest->policy);
    set_structure(&claims, manifest);
    lk_json_set(&claims, "sealed", lk_json_base64url(manifest->sealed.bytes, LK_DIGEST_BYTES));
    if (manifest->online_only) {
        lk_json_set(&claims, "online_only", json_true());
    }
    if (manifest->blind) {
        set_text(&claims, "inviter", lk_paserk_of(&manifest->inviter).text);
        lk_json_set(&claims, "recoverers", json_incref(manifest->recoverers));
    }
    set_seconds(&claims, "delay", manifest->delay);
    set_seconds(&claims, "drill_every", manifest->drill_every);
    set_text(&claims, "file", manifest->file);
    set_text(&claims, "replaces", manifest->replaces.text);
    lk_buf_free(&manifest->token);
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_json_dump(&text, claims, JSON_COMPACT, err));
    LK_TRY(lk_token_sign_text(&manifest->token, LK_TOKEN_MANIFEST, lk_manifest_version(manifest),
                              &text, signer, err));
    manifest->digest = lk_digest_of(manifest->token.data, manifest->token.length);
    return LK_OK;
}
