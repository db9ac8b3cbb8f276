/* An entry of a kit: one holder's share token, encrypted. Public. docs/cards.md gives the format.
 */
#ifndef LK_PROTO_KIT_ENTRY_H
#define LK_PROTO_KIT_ENTRY_H

#include "proto/kit/card.h"
#include "proto/share/manifest.h"
#include "proto/text/armor.h"

#define LK_KEY_ENTRY_START "For the key of " /* as lk_kit_entry_write begins one */

/* What opens it. The numbers are part of the format. */
typedef enum {
    LK_ENTRY_UNKNOWN,
    LK_ENTRY_CARD,
    LK_ENTRY_KEY
} lk_entry_kind;

/* Appends the entry's text, around the token as sealed delivery encrypts and armors it. Check
 * `out`. */
void lk_kit_entry_write(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                        lk_entry_kind kind, const lk_buf *message);

/* The same for a token that a card is to open. Use a card for one token only. */
void lk_kit_entry_write_card(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                             const lk_card *card, const lk_buf *token);

/* Start from {0}. Nothing in it is signed. */
typedef struct {
    lk_status fault; /* LK_OK; LK_E_SHARE if damaged, with what could be read; or LK_E_VERSION */
    lk_entry_kind kind;
    lk_deal_id deal;
    lk_buf message;
} lk_kit_entry;

/* Reads an LK_BLOCK_ENTRY block. Fails only for memory. */
LK_MUST lk_status lk_kit_entry_read(lk_kit_entry *entry, const lk_block *block, lk_error *err);

/* Reads a text that should be one intact entry of this deal. LK_E_INPUT otherwise. */
LK_MUST lk_status lk_kit_entry_parse(lk_kit_entry *entry, const lk_deal_id *deal, const void *text,
                                     size_t length, lk_error *err);

/* Appends the token. LK_E_NOT_FOUND if the entry is not this card's; LK_E_SHARE if damaged. */
LK_MUST lk_status lk_kit_entry_open(lk_buf *token, const lk_kit_entry *entry, const lk_card *card);

void lk_kit_entry_free(lk_kit_entry *entry);

#endif
