/* Writing a holder's share file. lib/pool.h reads them. */
#ifndef LK_PROTO_SHARE_FILE_H
#define LK_PROTO_SHARE_FILE_H

#include "proto/age/recipients.h"
#include "proto/share/share.h"

/* What all share files of a deal have in common. Public. Start from {0}. */
typedef struct {
    const lk_manifest *manifest; /* borrowed */
    lk_buf about;                /* the lines for a person */
    lk_buf blocks;               /* the armored manifest and, unless online-only, sealed secret */
} lk_share_form;

LK_MUST lk_status lk_share_form_init(lk_share_form *form, const lk_manifest *manifest,
                                     const lk_buf *sealed, lk_error *err);
void lk_share_form_free(lk_share_form *form);

/* What kits and cards have in common with share files. */
void lk_fact_write(lk_buf *out, const char *name, const char *text);
void lk_about_write(lk_buf *out, const lk_manifest *manifest, bool kit);
void lk_public_blocks_write(lk_buf *out, const lk_manifest *manifest, const lk_buf *sealed);

/* Appends the file with which an online-only deal's shares need no dealer. Check `out`. */
void lk_sealed_file_write(lk_buf *out, const lk_manifest *manifest, const lk_buf *sealed);

/* A share on its way to its holder. */
typedef struct {
    lk_name holder;
    lk_buf text;              /* the file; secret unless encrypted */
    lk_public_key possession; /* for the dealer to keep */
    lk_buf entry;             /* empty but for a kit: see lib/deliver.h */
} lk_issued_share;

/*
 * Signs a share as lk_share_sign does and writes its file. For a substitute, make the holdings with
 * lk_holding_substitute and name whom they stand in for.
 */
LK_MUST lk_status lk_share_issue(lk_issued_share *issued, const lk_share_form *form,
                                 const lk_name *holder, const lk_name *stands_for,
                                 const lk_holdings *holdings, const lk_signer *signer,
                                 lk_error *err);

void lk_issued_share_free(lk_issued_share *issued);

/* Sealed delivery: replaces the text with one that is encrypted to the holder's keys. */
LK_MUST lk_status lk_share_encrypt(lk_issued_share *issued, const lk_recipients *recipients,
                                   lk_error *err);

/* Appends the clean file of a share that was read back: for passing it on, or printing it. */
void lk_share_file_write(lk_buf *out, const lk_share_form *form, const lk_share *share);

#endif
