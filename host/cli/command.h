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

#include "core/base/buffer.h"

/* `{"out", "FILE", .help = "Write to FILE"}`. A list ends with `{0}`. */
typedef struct {
    const char *name;
    const char *value;    /* NULL for a switch. With FILE, DIR or SHARE in it, paths complete. */
    const char *help;     /* a capital first and no full stop */
    const char *choices;  /* for completion, separated by spaces; the command checks the value */
    const char *fallback; /* the default, for the help; the command applies it */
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
    LK_FLAG_LISTS = 8,
    LK_COMMAND_DEPTH = 4
};

#define LK_MANY SIZE_MAX
#define LK_FLAGS(...) ((const lk_flag[]){__VA_ARGS__, {0}})
#define LK_EXAMPLES(...) ((const lk_example[]){__VA_ARGS__, {NULL, NULL}})
#define LK_SUBCOMMANDS(...) ((const lk_command *const[]){__VA_ARGS__, NULL})

typedef struct lk_command lk_command;
typedef struct lk_args lk_args;

/* A group of commands has `subcommands` and no `run`. */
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
    /*
     * For a program. A daemon needs no command, and takes its own flags before or after one. A flag
     * may be written in any letter case and with `_` for `-`, and its last value counts.
     */
    bool is_daemon;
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

/* `loosely` ignores letter case, and reads `_` as `-`. */
bool lk_flag_is_called(const lk_flag *flag, const char *name, size_t length, bool loosely);

/* Flag number `index` of a command, those that the framework adds included; NULL past the last. */
const lk_flag *lk_command_flag(const lk_command *command, size_t index);

/* --version and --man, for the command that is a whole program. */
extern const lk_flag lk_program_flags[];

/* Appends a page about the last command of `path`, which runs down from the program. */
typedef void lk_page_writer(lk_buf *out, const lk_command *const *path, size_t depth);

/* Whether --help, --man or --version was given. */
bool lk_args_ask_about(const lk_args *args);

/* Prints the answer to one of those. */
LK_MUST lk_status lk_print_about(const lk_args *args, lk_page_writer *add_man_page, lk_error *err);

/* A client's whole main function. */
int lk_cli_main(const lk_command *program, lk_page_writer *add_man_page, int argc, char **argv);

#endif
