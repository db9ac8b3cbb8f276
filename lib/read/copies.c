#include "lib/read/copies.h"

#include <string.h>

enum {
    PIECE = 12,
    PIECES = 7, /* of a signature, which no two tokens have in common */
    TAIL = 512  /* of a damaged token, where the signature is looked for */
};

typedef struct {
    const lk_share_input *input;
    const lk_buf *token;
    lk_note_kind finding;
    bool good;
    size_t flaws; /* of a good one */
} copy;

static copy copy_at(const lk_share_inputs *inputs, const lk_verified *verified,
                    const lk_note_kind *findings, size_t index)
{
    const lk_share_input *input = &inputs->items[index];
    const lk_verified_share *share = &verified->shares[index];
    const bool good = share->manifest != NULL;
    copy made = {input, good ? &share->share.token : &input->token, findings[index], good,
                 input->mended.status != LK_OK};
    for (lk_block_kind kind = LK_BLOCK_MANIFEST; kind <= LK_BLOCK_SEALED; kind++) {
        const lk_verified_block *block = lk_verified_block_of(verified, input, kind);
        made.flaws += block == NULL || block->problem.status != LK_OK ||
                      (good && kind == LK_BLOCK_SEALED &&
                       !lk_digest_equal(&block->digest, &share->manifest->sealed));
    }
    return made;
}

static bool resembles(const lk_buf *token, const lk_buf *other)
{
    const size_t tail = token->length < TAIL ? token->length : TAIL;
    for (size_t i = 1; i <= PIECES && i * PIECE <= other->length && tail > 0; i++) {
        if (memmem(token->data + token->length - tail, tail,
                   other->data + other->length - i * PIECE, PIECE) != NULL) {
            return true;
        }
    }
    return false;
}

/* Only the first good copy is counted, so only that one can have a note of mending. */
static bool tells_more(const copy *other, const copy *one, bool earlier)
{
    if (one->good) {
        return other->good && resembles(one->token, other->token) &&
               (earlier || (one->finding == LK_NOTE_NONE && other->flaws < one->flaws));
    }
    if (one->input->origin.spare) {
        return other->good || earlier;
    }
    if (one->token->length > 0) {
        return (other->good || earlier) && resembles(one->token, other->token);
    }
    /* With no token to compare, a spare layer must have rescued a share, or the fault be the same.
     */
    return other->good
               ? other->input->origin.spare && other->finding == LK_NOTE_NONE
               : earlier && !other->input->origin.spare && other->token->length == 0 &&
                     strcmp(one->input->unreadable.message, other->input->unreadable.message) == 0;
}

bool lk_is_mere_copy(const lk_share_inputs *inputs, const lk_verified *verified,
                     const lk_note_kind *findings, size_t index)
{
    const lk_layer_place *origin = &inputs->items[index].origin;
    /* Its note stops a planted deal, so only another such note can stand in for it. */
    const bool shut = findings[index] == LK_NOTE_ENCRYPTED && !inputs->decrypted;
    for (size_t i = 0; i < verified->count && origin->file != 0; i++) {
        const lk_layer_place *place = &inputs->items[i].origin;
        if (place->file == origin->file && place->layer != origin->layer &&
            (!shut || findings[i] == LK_NOTE_ENCRYPTED)) {
            const copy one = copy_at(inputs, verified, findings, index);
            const copy other = copy_at(inputs, verified, findings, i);
            if (tells_more(&other, &one, i < index)) {
                return true;
            }
        }
    }
    return false;
}
