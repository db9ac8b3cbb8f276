/* What a `square` command works on, from its files and flags. */
#ifndef LK_CLIENT_SQUARE_INPUT_H
#define LK_CLIENT_SQUARE_INPUT_H

#include "core/latin/square_list.h"
#include "core/latin/theta.h"
#include "host/cli/command.h"

extern const lk_flag lk_theta_flags[]; /* --theta */
extern const lk_flag lk_steps_flags[]; /* --steps, for the completion engine */
extern const lk_flag lk_seed_flags[];  /* --seed */

typedef struct {
    lk_square square;
    lk_theta theta; /* trivial without --theta */
    uint64_t steps; /* 0 without --steps */
} lk_square_input;

/* Reads the first operand, --theta and --steps. Start from {0}, and free it even on failure. */
LK_MUST lk_status lk_square_input_read(lk_square_input *input, const lk_args *args, bool full,
                                       lk_error *err);
void lk_square_input_free(lk_square_input *input);

/* Start from {0}, and free the square even on failure. */
LK_MUST lk_status lk_square_file_read(lk_square *square, const char *path, bool full,
                                      lk_error *err);

/* One full square or more. Free the list even on failure. */
LK_MUST lk_status lk_square_list_read(lk_square_list *list, const char *path, lk_error *err);

/* Passes `status` on. If the list has several squares, a failure's message names this one. */
LK_MUST lk_status lk_in_square(const lk_square_list *list, size_t index, lk_status status,
                               lk_error *err);

/* From --theta, or else the trivial one. */
LK_MUST lk_status lk_theta_read(lk_theta *theta, const lk_args *args, uint16_t order,
                                lk_error *err);
LK_MUST lk_status lk_steps_read(uint64_t *steps, const lk_args *args, lk_error *err);

/* From --seed, or else from the system. End with lk_rng_wipe. */
LK_MUST lk_status lk_seed_read(lk_rng *rng, const lk_args *args, lk_error *err);

/*
 * Entries of the full `square`, from a list such as "111 123" or "(1,1,1) (1,2,3)", or from the
 * file of that name: a partial square, such a list, or what `critical --json` writes. Free with
 * lk_free, even on failure.
 */
LK_MUST lk_status lk_set_read(lk_entry **entries, size_t *count, const char *list_or_path,
                              const lk_square *square, lk_error *err);

#endif
