/* Where a recovered secret goes: a new file, standard output, or a member of the JSON report. */
#ifndef LK_SHARES_RESULT_H
#define LK_SHARES_RESULT_H

#include "client/cli/batch.h"
#include "client/shares/recovery.h"

/* --out, and --file and --key-only for a big file. */
extern const lk_flag lk_result_flags[];

/* Start from {0}, do not move it, and free it even on failure. */
typedef struct {
    const lk_args *args;
    lk_batch batch;
    lk_draft *draft; /* NULL for standard output */
} lk_result;

/* Call it before the recovery, so that an output that cannot be written wastes nobody's time. */
LK_MUST lk_status lk_result_open(lk_result *result, const lk_args *args, lk_error *err);

LK_MUST lk_status lk_result_write(lk_result *result, const lk_recovered *recovered, lk_error *err);

void lk_result_free(lk_result *result);

#endif
