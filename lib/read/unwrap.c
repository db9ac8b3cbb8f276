#include "lib/read/unwrap.h"

#include <string.h>

#include "lib/read/cards.h"
#include "lib/read/decode.h"
#include "proto/age/age.h"
#include "proto/text/armor.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"
#include "proto/text/text.h"
#include "proto/wrap/kind.h"
#include "proto/wrap/peel.h"

enum {
    MOST_REMEMBERED = 256 /* encrypted files of one file */
};

/* The reading of one file, layer by layer. */
typedef struct {
    lk_share_inputs *inputs;
    const lk_unwrapping *how;
    size_t found_before; /* see found_so_far */
    bool has_card;
    bool has_decrypted;
    lk_digest tried[MOST_REMEMBERED]; /* so that a copy asks for no PIN or passphrase again */
    size_t tried_count;
    size_t tried_before; /* in earlier layers */
    lk_file_kind kind;   /* of the most telling layer that gave nothing */
    bool kind_is_inside;
    lk_error excess; /* see lk_peel */
} reading;

static size_t found_so_far(const lk_share_inputs *inputs)
{
    return inputs->count + inputs->piece_count;
}

static lk_text_standing standing_of(const reading *file, const lk_layer *layer, size_t before)
{
    if (found_so_far(file->inputs) > (layer->role == LK_LAYER_CORE ? before : file->found_before)) {
        return LK_TEXT_BUSY;
    }
    return file->how->found || layer->depth > 0 ? LK_TEXT_FOUND : LK_TEXT_NAMED;
}

static lk_status decode(reading *file, const lk_layer *layer, const lk_buf *normal, lk_error *err)
{
    lk_share_inputs *inputs = file->inputs;
    const char *source = file->how->source;
    const size_t before = found_so_far(inputs);
    LK_TRY(lk_decode_armor(inputs, source, normal, err));
    if (layer->as_written || layer->role == LK_LAYER_GUESS) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, layer->bytes, layer->length, LK_TEXT_LOSSY, err));
    LK_TRY(lk_decode_paper(inputs, source, &text, normal, err));
    if (layer->role == LK_LAYER_WRAPPER && file->has_card) {
        return LK_OK;
    }
    const size_t without_cards = inputs->count;
    LK_TRY(lk_cards_add(inputs, source, &text, standing_of(file, layer, before), err));
    file->has_card |= inputs->count > without_cards;
    return LK_OK;
}

/* What was encrypted may be a mail, but is not decrypted again. */
static lk_status read_decrypted(void *context, const lk_layer *layer, lk_error *err)
{
    reading *file = context;
    lk_layer_place *origin = &file->inputs->origin;
    const bool spare = origin->spare;
    origin->layer += layer->depth > 0 || layer->role != LK_LAYER_CORE;
    origin->spare |= layer->role != LK_LAYER_CORE;
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, layer->bytes, layer->length, err));
    LK_TRY(decode(file, layer, &normal, err));
    origin->spare = spare;
    return LK_OK;
}

static bool was_tried(reading *file, const void *bytes, size_t length)
{
    const lk_digest digest = lk_digest_of(bytes, length);
    for (size_t i = 0; i < file->tried_before; i++) {
        if (lk_digest_equal(&file->tried[i], &digest)) {
            return true;
        }
    }
    if (file->tried_count < MOST_REMEMBERED) {
        file->tried[file->tried_count++] = digest;
    }
    return false;
}

static bool lacks_key(const lk_unwrapping *how, const lk_encrypted *file)
{
    if (how->identities == NULL || lk_age_identities_any(how->identities)) {
        return how->identities == NULL;
    }
    LK_AUTO(lk_buf) nothing = {0};
    unsigned kinds = 0;
    return lk_age_open_natively(&nothing, file, &kinds, &(lk_age_identities){0}, NULL) != LK_OK &&
           (kinds & (LK_FOR_X25519 | LK_FOR_SSH | LK_FOR_PLUGIN)) != 0;
}

/* A `spare` has a twin for its holder's other keys, and gets no note if it stays shut. */
static lk_status decrypt(reading *file, const void *bytes, size_t length, bool spare, lk_error *err)
{
    if (was_tried(file, bytes, length)) {
        return LK_OK;
    }
    const lk_unwrapping *how = file->how;
    const lk_encrypted encrypted = {how->source, bytes, length, spare};
    LK_AUTO(lk_buf) plain = {0};
    lk_error problem;
    const lk_status opened = lacks_key(how, &encrypted)
                                 ? LK_FAIL(&problem, LK_E_DECRYPT, "%s", how->without_key)
                                 : lk_age_open(&plain, &encrypted, how->identities, &problem);
    if (opened == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    if (opened != LK_OK) {
        return spare ? LK_OK
                     : lk_inputs_add_unreadable(file->inputs, how->source, opened, problem.message,
                                                err);
    }
    file->inputs->decrypted = file->has_decrypted = true;
    return lk_peel(plain.data, plain.length, read_decrypted, file, NULL, err);
}

static lk_status decrypt_armored(reading *file, const lk_block *block, bool spare, lk_error *err)
{
    LK_AUTO(lk_buf) binary = {0};
    const lk_status decoded =
        lk_base64_decode(&binary, (const char *)block->text, block->length, LK_BASE64, err);
    if (decoded == LK_E_MEMORY) {
        return decoded;
    }
    if (decoded != LK_OK || !lk_age_is_binary(binary.data, binary.length)) {
        return lk_inputs_add_unreadable(
            file->inputs, file->how->source, LK_E_SHARE,
            "the AGE ENCRYPTED FILE block is cut off or damaged. " LK_ASK_AGAIN, err);
    }
    return decrypt(file, binary.data, binary.length, spare, err);
}

static lk_status decrypt_openpgp(reading *file, const void *bytes, size_t length, bool spare,
                                 lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, bytes, length, LK_TEXT_TYPED | LK_TEXT_LOSSY, err));
    for (const char *at = lk_buf_text(&text); (at = strstr(at, LK_OPENPGP_MESSAGE)) != NULL;) {
        LK_AUTO(lk_buf) binary = {0};
        const lk_status decoded = lk_openpgp_dearmor(&binary, &at, err);
        if (decoded == LK_E_MEMORY) {
            return decoded;
        }
        LK_TRY(lk_openpgp_is_message(binary.data, binary.length)
                   ? decrypt(file, binary.data, binary.length, spare, err)
                   : lk_inputs_add_unreadable(
                         file->inputs, file->how->source, LK_E_SHARE,
                         "the PGP MESSAGE block is cut off or damaged. " LK_ASK_AGAIN, err));
    }
    return LK_OK;
}

/* Otherwise only a message with our mark counts, as a share that stays shut. */
static bool may_run_gpg(const lk_unwrapping *how)
{
    return how->identities != NULL && how->identities->hook != NULL && !how->identities->uninvited;
}

static lk_status decrypt_blocks(reading *file, const lk_layer *layer, const lk_buf *normal,
                                lk_error *err)
{
    const lk_share_inputs *inputs = file->inputs;
    const size_t before = inputs->count;
    if (strstr(lk_buf_text(normal), "-BEGINPGPMESSAGE") != NULL &&
        (may_run_gpg(file->how) || strstr(lk_buf_text(normal), LK_OPENPGP_MARK) != NULL)) {
        const bool has_twin = strstr(lk_buf_text(normal), "-BEGINAGE") != NULL;
        LK_TRY(decrypt_openpgp(file, layer->bytes, layer->length, has_twin, err));
    }
    const bool spare = inputs->count > before && inputs->items[before].unreadable.status == LK_OK;
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, normal, &at);) {
        if (block.kind == LK_BLOCK_AGE) {
            LK_TRY(decrypt_armored(file, &block, spare, err));
        }
    }
    return LK_OK;
}

/* Noise, unless somebody has appended a share. */
static bool is_picture_alone(const lk_layer *layer)
{
    static const char mark[] = "-BEGIN LATINKEY";
    return lk_binary_kind_of(layer->bytes, layer->length).family == LK_FILE_PICTURE &&
           memmem(layer->bytes, layer->length, mark, sizeof mark - 1) == NULL;
}

static lk_status read_content(reading *file, const lk_layer *layer, lk_error *err)
{
    if (lk_age_is_binary(layer->bytes, layer->length) ||
        (may_run_gpg(file->how) && lk_openpgp_is_message(layer->bytes, layer->length))) {
        return decrypt(file, layer->bytes, layer->length, false, err);
    }
    if (!layer->as_written && is_picture_alone(layer)) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, layer->bytes, layer->length, err));
    LK_TRY(decode(file, layer, &normal, err));
    const bool done = layer->as_written || (layer->role == LK_LAYER_WRAPPER && file->has_decrypted);
    return done ? LK_OK : decrypt_blocks(file, layer, &normal, err);
}

/* A mail's pictures are mostly logos, so anything else tells more. */
static void note_kind(reading *file, const lk_layer *layer)
{
    const lk_file_kind kind = lk_file_kind_of(layer->bytes, layer->length);
    if (kind.family != LK_FILE_UNKNOWN && file->kind.family <= LK_FILE_PICTURE) {
        file->kind = kind;
        file->kind_is_inside = layer->depth > 0;
    }
}

static lk_status read_layer(void *context, const lk_layer *layer, lk_error *err)
{
    reading *file = context;
    lk_share_inputs *inputs = file->inputs;
    const size_t before = inputs->count;
    inputs->origin.layer++;
    inputs->origin.spare = layer->role != LK_LAYER_CORE;
    file->tried_before = file->tried_count;
    /* Copies must not fill the pool. But what a limit kept from being peeled has no other copy. */
    if (inputs->origin.spare && file->excess.status == LK_OK && before > LK_MAX_POOL_SHARES / 2 &&
        found_so_far(inputs) > file->found_before) {
        return LK_OK;
    }
    LK_TRY(read_content(file, layer, err));
    const size_t added = inputs->count - before;
    for (size_t i = 0; added > 1 && i < added; i++) {
        const bool one_layer = inputs->items[before].origin.layer == inputs->origin.layer;
        inputs->items[before + i].number = one_layer ? i + 1 : 0;
    }
    if (!file->how->found && found_so_far(inputs) == file->found_before) {
        note_kind(file, layer);
    }
    return LK_OK;
}

/* Says why a file that somebody named gave nothing. */
static void explain_nothing(lk_error *why, const reading *file, size_t length)
{
    const lk_file_kind *kind = &file->kind;
    if (kind->family == LK_FILE_UNKNOWN) {
        lk_error_set(why, LK_E_SHARE, "%s",
                     length == 0 ? "it is empty"
                                 : "it has no LATINKEY SHARE block, so it is not a share file");
    } else if (file->kind_is_inside) {
        lk_error_set(why, LK_E_SHARE, "it holds %s; save that as a file, then %s", kind->name,
                     kind->next);
    } else {
        lk_error_set(why, LK_E_SHARE, "this is %s; %s", kind->name, kind->next);
    }
}

lk_status lk_unwrap(lk_share_inputs *inputs, const lk_unwrapping *how, const void *bytes,
                    size_t length, lk_error *err)
{
    reading file = {.inputs = inputs, .how = how, .found_before = found_so_far(inputs)};
    inputs->spent = (struct lk_spent){0};
    inputs->origin.file = ++inputs->file_count;
    const lk_status status = lk_peel(bytes, length, read_layer, &file, &file.excess, err);
    lk_error why = file.excess;
    inputs->origin = (lk_layer_place){0};
    const bool nothing = found_so_far(inputs) == file.found_before;
    if (status != LK_OK || (how->found && nothing) || (!nothing && why.status == LK_OK)) {
        return status;
    }
    if (why.status == LK_OK) {
        explain_nothing(&why, &file, length);
    }
    LK_TRY(lk_inputs_add_unreadable(inputs, how->source, LK_E_SHARE, why.message, err));
    inputs->items[inputs->count - 1].not_a_share = true;
    return LK_OK;
}
