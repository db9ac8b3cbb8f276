#include "lib/read/decode.h"

#include "core/base/memory.h"
#include "lib/read/cards.h"

/*
 * A block starts another share unless it follows the blocks before it in a file's order. In a kit,
 * entries stand where the share would, and there is no `input`.
 */
lk_status lk_decode_armor(lk_share_inputs *inputs, const char *source, const lk_buf *normal,
                          lk_error *err)
{
    lk_block_kind previous = LK_BLOCK_KINDS;
    lk_share_input *input = NULL;
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, normal, &at);) {
        if (block.kind == LK_BLOCK_ENTRY) {
            LK_TRY(lk_entries_add(inputs, source, &block, err));
            previous = LK_BLOCK_SHARE;
            input = NULL;
        }
        if (block.kind > LK_BLOCK_SEALED) {
            continue;
        }
        if (block.kind <= previous) {
            LK_TRY(lk_inputs_add(inputs, source, &input, err));
        }
        LK_TRY(input == NULL ? lk_inputs_add_public(inputs, &block, err)
                             : lk_input_set_block(input, inputs, &block, NULL, err));
        previous = block.kind;
    }
    return LK_OK;
}
