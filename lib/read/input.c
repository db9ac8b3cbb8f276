#include "lib/read/input.h"

#include <string.h>

#include "core/base/memory.h"
#include "proto/text/text.h"

lk_status lk_inputs_add(lk_share_inputs *inputs, const char *source, lk_share_input **input,
                        lk_error *err)
{
    if (inputs->count == LK_MAX_POOL_SHARES) {
        return LK_FAIL(err, LK_E_LIMIT, "%s: with it, more than %d shares were given",
                       lk_text_brief(source).text, LK_MAX_POOL_SHARES);
    }
    LK_TRY(LK_GROW(inputs->items, inputs->count + 1, err));
    *input = &inputs->items[inputs->count];
    if (!lk_text_keep(&(*input)->source, lk_text_brief(source).text)) {
        return LK_NO_MEMORY(err);
    }
    (*input)->origin = inputs->origin;
    inputs->count++;
    return LK_OK;
}

lk_status lk_inputs_add_unreadable(lk_share_inputs *inputs, const char *source, lk_status why,
                                   const char *message, lk_error *err)
{
    lk_share_input *input = NULL;
    LK_TRY(lk_inputs_add(inputs, source, &input, err));
    lk_error_set(&input->unreadable, why, "%s", message);
    return LK_OK;
}

static bool is_same(const lk_public_block *kept, const lk_block *block)
{
    return kept->kind == block->kind && kept->fault.status == LK_OK &&
           kept->text.length == block->length &&
           (block->length == 0 || memcmp(kept->text.data, block->text, block->length) == 0);
}

static lk_status keep_public(size_t *index, lk_share_inputs *inputs, const lk_block *block,
                             const lk_error *fault, lk_error *err)
{
    for (*index = 0; *index < inputs->block_count; ++*index) {
        if (fault == NULL && is_same(&inputs->blocks[*index], block)) {
            return LK_OK;
        }
    }
    LK_TRY(LK_GROW(inputs->blocks, inputs->block_count + 1, err));
    lk_public_block *kept = &inputs->blocks[inputs->block_count++];
    kept->kind = block->kind;
    if (fault != NULL) {
        kept->fault = *fault;
    }
    lk_buf_add(&kept->text, block->text, block->length);
    return lk_buf_check(&kept->text, err);
}

lk_status lk_input_set_block(lk_share_input *input, lk_share_inputs *inputs, const lk_block *block,
                             const lk_error *fault, lk_error *err)
{
    input->blocks[block->kind].present = true;
    input->blocks[block->kind].state = block->state;
    if (block->state != LK_BLOCK_WHOLE) {
        return LK_OK;
    }
    if (block->kind != LK_BLOCK_SHARE) {
        return keep_public(&input->blocks[block->kind].index, inputs, block, fault, err);
    }
    lk_buf_add(&input->token, block->text, block->length);
    return lk_buf_check(&input->token, err);
}

void lk_input_set_opened(lk_share_input *input)
{
    input->from_kit = true;
    input->blocks[LK_BLOCK_SHARE].present = true;
    input->unreadable.status = LK_OK;
}

lk_status lk_inputs_add_public(lk_share_inputs *inputs, const lk_block *block, lk_error *err)
{
    size_t index = 0;
    return block->state == LK_BLOCK_WHOLE ? keep_public(&index, inputs, block, NULL, err) : LK_OK;
}

void lk_share_inputs_free(lk_share_inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        lk_free(inputs->items[i].source);
        lk_buf_free(&inputs->items[i].token);
        lk_scan_free(inputs->items[i].scan);
        lk_free(inputs->items[i].card);
    }
    for (size_t i = 0; i < inputs->entry_count; i++) {
        lk_free(inputs->entries[i].source);
        lk_kit_entry_free(&inputs->entries[i].entry);
    }
    lk_free(inputs->entries);
    for (size_t i = 0; i < inputs->block_count; i++) {
        lk_buf_free(&inputs->blocks[i].text);
    }
    lk_paper_lines_free(&inputs->spare_lines);
    lk_free(inputs->items);
    lk_free(inputs->blocks);
    *inputs = (lk_share_inputs){0};
}
