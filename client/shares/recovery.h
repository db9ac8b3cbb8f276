/* The steps of a recovery that `combine`, `check` and `rotate` have in common. */
#ifndef LK_SHARES_RECOVERY_H
#define LK_SHARES_RECOVERY_H

#include "client/shares/gather.h"
#include "host/files.h"

#define LK_FILE_FLAG_HELP "For a big file: its encrypted copy, if it is not beside the shares"

/* Gathers the command's operands, shows the warnings, and appends the exact secret. */
LK_MUST lk_status lk_recover_operands(lk_buf *secret, lk_gathering *gathering, const lk_args *args,
                                      lk_error *err);

/* What was recovered. Everything is borrowed. */
typedef struct {
    const lk_buf *secret;
    const char *file;              /* the manifest's, or NULL: the secret is then its identity */
    const lk_gathering *gathering; /* to look for that file beside the shares; or NULL */
    json_t *report; /* for --json: an object, which gains "bytes" and "secret" or "out" */
} lk_recovered;

/* Whether there is a big file and no --key-only. LK_E_USAGE for a --file that has no use. */
LK_MUST lk_status lk_big_file_wanted(bool *wanted, const lk_args *args,
                                     const lk_recovered *recovered, lk_error *err);

/* Secret. Start from {0}, and free it even on failure. */
typedef struct {
    lk_age_identities identities; /* the recovered key */
    lk_path path;                 /* may be "-" */
} lk_big_file;

/* Takes the path from --file, or looks beside the shares and in the current folder. */
LK_MUST lk_status lk_big_file_find(lk_big_file *file, const lk_args *args,
                                   const lk_recovered *recovered, lk_error *err);
void lk_big_file_free(lk_big_file *file);

#endif
