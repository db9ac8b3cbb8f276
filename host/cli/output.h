/*
 * Results go to standard output and messages to standard error. Text from a file, a dealer or the
 * command line is untrusted: messages and tables escape it, and in a result lk_add_escaped does.
 */
#ifndef LK_HOST_CLI_OUTPUT_H
#define LK_HOST_CLI_OUTPUT_H

#include "proto/json/json.h"

/* Writes a result as it is. Fails if the buffer has failed or the write does. */
LK_MUST lk_status lk_print(const lk_buf *text, lk_error *err);

/* Writes one escaped line of result. */
LK_MUST lk_status lk_print_line(lk_error *err, const char *format, ...) LK_PRINTF(2, 3);

/*
 * Writes a JSON result. It is borrowed; NULL gives LK_E_MEMORY. If the command then fails, no
 * problem document follows, so that standard output always holds one document.
 */
LK_MUST lk_status lk_print_json(const json_t *value, lk_error *err);

/* Fills an empty `text` with what that would print, less the last line end. */
LK_MUST lk_status lk_json_for_output(lk_buf *text, const json_t *value, lk_error *err);

/* Whether any result has been written. */
bool lk_has_printed(void);

/* Once set, the command's problem document has "in_doubt": a dealer may have acted. */
void lk_set_in_doubt(void);
bool lk_is_in_doubt(void);

/* These write a message, escaped but for its line feeds, and end the line. */
void lk_say(const char *format, ...) LK_PRINTF(1, 2);
void lk_warn(const char *format, ...) LK_PRINTF(1, 2);
void lk_complain(const char *format, ...) LK_PRINTF(1, 2);

/* Warns if standard output is a file that others can read. `what` is "secret" or "share". */
void lk_warn_if_exposed(const char *what);

/* NULL adds nothing. */
void lk_add_escaped(lk_buf *out, const char *text);

/* A string member of a JSON object, or "" if there is none. */
const char *lk_member_text(const json_t *object, const char *key);

/* Appends the strings of a JSON array, escaped, with commas between them. */
void lk_add_list(lk_buf *out, const json_t *texts);

/* Appends a line of a description, "Name:      value" with the value escaped; none if empty. */
void lk_add_field(lk_buf *out, const char *name, const char *value);

/* Whether `fd` is a terminal that may be coloured: NO_COLOR and TERM=dumb forbid it. */
bool lk_colour_allowed(int fd);

#endif
