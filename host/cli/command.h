/*
 * A command is a table, from which come its parsing, --help, man page and shell completion.
 * client/commands/NAME.c defines `const lk_command lk_command_NAME`, and the build finds it.
 * client/commands/list.c is a short example.
 */
#ifndef LK_HOST_CLI_COMMAND_H
#define LK_HOST_CLI_COMMAND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

/* `{"out", "FILE", .help = "Write to FILE"}`. A list ends with `{0}`. */
typedef struct {
    const char *name;
    const char *value;   /* NULL for a switch. With FILE, DIR or SHARE in it, paths complete. */
    const char *help;    /* a capital first and no full stop */
    const char *choices; /* for completion, separated by spaces; the command checks the value */
    char letter;
    bool required;
    bool repeats;
} lk_flag;

typedef struct {
    const char *purpose;
    const char *line;
} lk_example;

/* Where `latinkey --help` lists a command. */
typedef enum {
    LK_SECTION_OTHER,
    LK_SECTION_OFFLINE,
    LK_SECTION_DEALER,
    LK_SECTION_CEREMONY
} lk_section;

enum {
    LK_FLAG_LISTS = 6,
    LK_COMMAND_DEPTH = 4
};

#define LK_MANY SIZE_MAX
#define LK_EXAMPLES(...) ((const lk_example[]){__VA_ARGS__, {NULL, NULL}})
#define LK_SUBCOMMANDS(...) ((const lk_command *const[]){__VA_ARGS__, NULL})

typedef struct lk_command lk_command;
typedef struct lk_args lk_args;

/* It has either `run` or `subcommands`. */
struct lk_command {
    const char *name;
    const char *summary;     /* one line, with no full stop */
    const char *description; /* paragraphs, separated by "\n"; the help wraps them */
    lk_section section;
    const char *operands; /* as the usage line shows them: "DEAL", "[FILE...]" */
    size_t min_operands;
    size_t max_operands;
    const lk_flag *flags[LK_FLAG_LISTS]; /* --help is added, and --json unless `no_json` */
    bool no_json;
    const lk_example *examples;
    const lk_command *const *subcommands;
    /* On failure the framework prints the error, and exits with the status's exit status. */
    lk_status (*run)(const lk_args *args, lk_error *err);
};

/* A parsed command line. Texts are borrowed from argv. */
struct lk_args {
    bool json;
    size_t operand_count;
    const char **operands;
    size_t given_count;
    struct lk_given {
        const lk_flag *flag;
        const char *value;
    } * given;
    size_t depth;
    const lk_command *path[LK_COMMAND_DEPTH]; /* from the program down to the command */
};

bool lk_flag_given(const lk_args *args, const char *name);

/* The flag's value, or NULL if it was not given. */
const char *lk_flag_text(const lk_args *args, const char *name);

/* Value number `index` of a flag that repeats, or NULL past the last. */
const char *lk_flag_text_at(const lk_args *args, const char *name, size_t index);

/* Leaves `*number` alone if the flag was not given. LK_E_USAGE unless it is from min to max. */
LK_MUST lk_status lk_flag_number(const lk_args *args, const char *name, size_t min, size_t max,
                                 size_t *number, lk_error *err);

/* LK_E_USAGE if both flags were given. */
LK_MUST lk_status lk_flags_exclude(const lk_args *args, const char *one, const char *other,
                                   lk_error *err);

/* Flag number `index` of a command, those that the framework adds included; NULL past the last. */
const lk_flag *lk_command_flag(const lk_command *command, size_t index);

/* --version and --man, for the command that is a whole program. */
extern const lk_flag lk_program_flags[];

/* A program's whole main function. */
int lk_cli_main(const lk_command *program, int argc, char **argv);

#endif
