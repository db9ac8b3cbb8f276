/*
 * What the first two steps of reading hand to the third: the blocks of text that they found,
 * grouped as share files. Nothing here is trusted yet. All of it is secret.
 */
#ifndef LK_LIB_READ_INPUT_H
#define LK_LIB_READ_INPUT_H

#include "proto/kit/entry.h"
#include "proto/kit/mend.h"
#include "proto/paper/lines.h"
#include "proto/paper/scan.h"

enum {
    LK_MAX_POOL_SHARES = 1024,
    LK_MAX_POOL_ENTRIES = 4096
};

#define LK_ASK_AGAIN "The file was changed or mistyped; ask its holder for another copy"

/* A manifest or a sealed secret. The same text is kept once, however many files bring it. */
typedef struct {
    lk_block_kind kind;
    lk_buf text;
    lk_error fault; /* LK_OK, or why paper did not give a text */
} lk_public_block;

/* A card that passes its check, as it was typed or after mending. */
typedef struct {
    lk_card_readings readings;
    size_t entries_tried;
    lk_deal_id deal; /* empty until an entry proves to be this card's... */
    size_t chosen;   /* ...in this reading */
} lk_card_input;

typedef struct {
    char *source; /* safe to print */
    lk_kit_entry entry;
    size_t keys_tried; /* how many identities there were at the last try */
    bool keyring_tried;
    bool opened;
} lk_entry_input;

/* Where in a file's wrappers something was found. All 0 if it came from no file. */
typedef struct {
    size_t file;  /* from 1 */
    size_t layer; /* from 1 */
    bool spare;   /* a wrapper or a guess, read only in case the core has lost something */
} lk_layer_place;

/* One share file, or what came in its place. */
typedef struct {
    char *source;  /* safe to print */
    size_t number; /* among several of one source, else 0 */
    lk_layer_place origin;
    struct {
        bool present;
        lk_block_state state;
        size_t index; /* in `blocks` of the list, if it is whole and not the share's own */
    } blocks[LK_SHEET_BLOCKS];
    lk_buf token;        /* the share's own block */
    lk_scan *scan;       /* if it comes as QR codes */
    lk_card_input *card; /* if it comes as a card */
    bool from_kit;       /* a card or a key has taken the token from a kit */
    bool not_a_share;    /* `unreadable` says what it is instead */
    bool on_paper;       /* typed or scanned */
    lk_error gaps;       /* LK_OK, or the typed lines that another sheet has supplied */
    lk_error mended;     /* LK_OK, or which typed lines were mended */
    lk_error unreadable; /* LK_OK; or LK_E_SHARE, LK_E_DECRYPT or LK_E_VERSION, and why */
} lk_share_input;

/* Start from {.paper_budget = LK_PAPER_BUDGET}. The lists only grow. */
typedef struct {
    size_t count;
    lk_share_input *items;
    size_t block_count;
    lk_public_block *blocks;
    size_t entry_count;
    lk_entry_input *entries;
    size_t piece_count;         /* QR codes and kits' entries, repeats included */
    size_t card_budget;         /* tries that mending may still make */
    size_t vain_searches;       /* for a card in text that held none */
    size_t paper_budget;        /* bytes that paper may still unpack to */
    lk_paper_lines spare_lines; /* see lk_typed_next */
    bool decrypted;             /* a key has opened some file */
    size_t file_count;
    lk_layer_place origin; /* of the inputs that are being added */
    struct lk_spent {
        size_t slips;      /* see lk_paper_lines_find */
        size_t lookalikes; /* of cards, that could not be mended */
    } spent;               /* by all the layers of the file that is being read */
} lk_share_inputs;

/* Adds an empty input, valid until the next is added. LK_E_LIMIT past LK_MAX_POOL_SHARES. */
LK_MUST lk_status lk_inputs_add(lk_share_inputs *inputs, const char *source, lk_share_input **input,
                                lk_error *err);

LK_MUST lk_status lk_inputs_add_unreadable(lk_share_inputs *inputs, const char *source,
                                           lk_status why, const char *message, lk_error *err);

/* Gives `input` a block. `fault` is NULL, or says why the block has no text. */
LK_MUST lk_status lk_input_set_block(lk_share_input *input, lk_share_inputs *inputs,
                                     const lk_block *block, const lk_error *fault, lk_error *err);

/* Marks an input whose `token` has come out of a kit. */
void lk_input_set_opened(lk_share_input *input);

/* Keeps a kit's manifest or sealed secret, which belongs to no one share. */
LK_MUST lk_status lk_inputs_add_public(lk_share_inputs *inputs, const lk_block *block,
                                       lk_error *err);

void lk_share_inputs_free(lk_share_inputs *inputs);

#endif
