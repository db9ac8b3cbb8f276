#include "host/cli/parse.h"

#include <ctype.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/text.h"

enum {
    LONGEST_WORD = 32
};

typedef struct {
    const char *name;
    size_t distance;
} guess;

/* What people who know other tools type first. */
static const struct {
    const char *word;
    const char *command;
} synonyms[] = {
    {"recover", "combine"}, {"restore", "combine"}, {"join", "combine"},
    {"unseal", "combine"},  {"verify", "inspect"},  {"check", "inspect"},
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edit distance, in which two swapped neighbours count as one slip. */
static size_t distance(const char *typed, size_t rows, const char *name, size_t columns)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool differs = tolower((unsigned char)typed[i - 1]) != name[j - 1];
            cost[i][j] =
                least(least(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + differs);
            if (i > 1 && j > 1 && typed[i - 1] == name[j - 2] && typed[i - 2] == name[j - 1]) {
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

static void consider(guess *best, const char *typed, size_t length, const char *name)
{
    const size_t name_length = strlen(name);
    if (length > LONGEST_WORD || name_length > LONGEST_WORD) {
        return;
    }
    const bool prefix = length >= 3 && strncmp(typed, name, least(length, name_length)) == 0;
    const size_t slips = least(distance(typed, length, name, name_length), prefix ? 2 : SIZE_MAX);
    if ((prefix || slips <= (length > 4 ? 2U : 1U)) &&
        (best->name == NULL || slips < best->distance)) {
        *best = (guess){name, slips};
    }
}

/* Quotes a word only as far as it looks like a name: the rest may be a URL with a password. */
static lk_status refuse_for_daemon(const char *fault, const char *kind, const char *word,
                                   lk_error *err)
{
    lk_brief brief = lk_text_brief(word);
    brief.text[strcspn(brief.text, "=:@")] = '\0';
    return LK_FAIL(err, LK_E_USAGE, "%s %s \"%s%s\"", fault, kind, brief.text,
                   strpbrk(word, "=:@") == NULL ? "" : "...");
}

static lk_status unknown(const char *kind, const char *dashes, const char *word, size_t length,
                         guess best, lk_error *err)
{
    lk_error_set(err, LK_E_USAGE, "unknown %s '%.*s'.", kind, (int)least(length, LONGEST_WORD),
                 word);
    if (best.name != NULL) {
        lk_error_set(err, LK_E_USAGE, "%s Did you mean '%s%s'?", err->message, dashes, best.name);
    }
    return LK_E_USAGE;
}

lk_status lk_args_descend(lk_args *args, const char *word, lk_error *err)
{
    guess best = {0};
    const lk_command *const *next = args->path[args->depth - 1]->subcommands;
    for (; next != NULL && *next != NULL && args->depth < LK_COMMAND_DEPTH; next++) {
        if (strcmp((*next)->name, word) == 0) {
            args->path[args->depth++] = *next;
            return LK_OK;
        }
        consider(&best, word, strlen(word), (*next)->name);
        for (size_t i = 0; i < LK_COUNT(synonyms); i++) {
            if (strcmp(synonyms[i].word, word) == 0 &&
                strcmp(synonyms[i].command, (*next)->name) == 0) {
                best = (guess){(*next)->name, 0};
            }
        }
    }
    if (args->path[0]->is_daemon) {
        return refuse_for_daemon("unknown", "command", word, err);
    }
    return unknown("command", "", word, strlen(word), best, err);
}

/* `word` is --name, --name=value or -x. */
static const lk_flag *find_flag(const lk_command *command, const char *word, bool loosely)
{
    const bool is_long = word[1] == '-';
    const char *name = word + (is_long ? 2 : 1);
    const size_t length = strcspn(name, "=");
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        if (is_long ? lk_flag_is_called(flag, name, length, loosely)
                    : length == 1 && flag->letter == name[0]) {
            break;
        }
    }
    return flag;
}

static lk_status refuse_flag(const lk_command *command, const char *word, lk_error *err)
{
    const char *name = word + (word[1] == '-' ? 2 : 1);
    guess best = {0};
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        consider(&best, name, strcspn(name, "="), flag->name);
    }
    const lk_status status = unknown("flag", "--", word, strcspn(word, "="), best, err);
    if (command->subcommands != NULL && best.name == NULL) {
        lk_error_set(err, status, "%s A command's flags go after its name.", err->message);
    }
    return status;
}

/* Takes the flag at words[*at], and its value. */
static lk_status take_flag(lk_args *args, char **words, size_t *at, lk_error *err)
{
    const bool is_daemon = args->path[0]->is_daemon;
    const lk_command *command = args->path[args->depth - 1];
    const lk_flag *flag = find_flag(command, words[*at], is_daemon);
    if (flag == NULL && is_daemon) {
        flag = find_flag(args->path[0], words[*at], true);
    }
    if (flag == NULL) {
        return is_daemon ? refuse_for_daemon("unknown", "flag", words[*at], err)
                         : refuse_flag(command, words[*at], err);
    }
    const char *equals = strchr(words[*at], '=');
    const char *value = equals == NULL ? "" : equals + 1;
    if (flag->value == NULL && equals != NULL) {
        return LK_FAIL(err, LK_E_USAGE, "--%s takes no value", flag->name);
    }
    const char *next = words[*at + 1];
    if (flag->value != NULL && equals == NULL && next != NULL && strncmp(next, "--", 2) != 0) {
        value = words[++*at];
    }
    if (flag->value != NULL && value[0] == '\0') {
        return LK_FAIL(err, LK_E_USAGE, "--%s needs a value: --%s %s", flag->name, flag->name,
                       flag->value);
    }
    for (size_t i = 0; i < args->given_count && flag->value != NULL && !flag->repeats; i++) {
        if (args->given[i].flag == flag) {
            args->given[i].value = value;
            return is_daemon ? LK_OK : LK_FAIL(err, LK_E_USAGE, "--%s is given twice", flag->name);
        }
    }
    args->given[args->given_count++] = (struct lk_given){flag, value};
    return LK_OK;
}

static lk_status take_word(lk_args *args, const char *word, lk_error *err)
{
    const lk_command *command = args->path[args->depth - 1];
    if (command->subcommands != NULL) {
        return lk_args_descend(args, word, err);
    }
    if (args->path[0]->is_daemon && args->operand_count == command->max_operands) {
        return refuse_for_daemon("unexpected", "argument", word, err);
    }
    args->operands[args->operand_count++] = word;
    return LK_OK;
}

static lk_status check_complete(const lk_args *args, lk_error *err)
{
    const lk_command *command = args->path[args->depth - 1];
    if (command->subcommands != NULL) {
        return LK_OK;
    }
    if (args->operand_count < command->min_operands) {
        return LK_FAIL(err, LK_E_USAGE, "%s needs %s", command->name, command->operands);
    }
    /* The surplus is not quoted: it may be a secret, typed in the wrong place. */
    if (args->operand_count > command->max_operands) {
        return LK_FAIL(
            err, LK_E_USAGE,
            "too many arguments: %s takes %s besides its flags. Put quotes around a "
            "value that has spaces%s.",
            command->name, command->operands == NULL ? "none" : command->operands,
            find_flag(command, "--in", false) != NULL ? ", and --in before the secret's file" : "");
    }
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        if (flag->required && !lk_flag_given(args, flag->name)) {
            return LK_FAIL(err, LK_E_USAGE, "%s needs --%s %s", command->name, flag->name,
                           flag->value);
        }
    }
    return LK_OK;
}

/* Before anything else, so that no later message quotes one as a file name. */
static lk_status refuse_secrets(char **words, lk_error *err)
{
    for (size_t i = 1; words[i] != NULL; i++) {
        if (strstr(words[i], "v4.public.") != NULL ||
            strcasestr(words[i], "AGE-SECRET-KEY-1") != NULL) {
            return LK_FAIL(
                err, LK_E_USAGE,
                "argument %zu is a share, an invitation or a secret key. Other users can "
                "see a command line, so give the name of a file instead.",
                i);
        }
    }
    return LK_OK;
}

lk_status lk_args_parse(lk_args *args, const lk_command *program, int argc, char **argv,
                        lk_error *err)
{
    const size_t count = (size_t)argc;
    *args = (lk_args){.depth = 1, .path = {program}};
    for (size_t at = 1; at < count && strcmp(argv[at], "--") != 0; at++) {
        args->json |= strcmp(argv[at], "--json") == 0;
    }
    LK_TRY(LK_NEW(args->operands, count, err));
    LK_TRY(LK_NEW(args->given, count, err));
    const bool is_client = !program->is_daemon;
    if (is_client && count > 0) {
        LK_TRY(refuse_secrets(argv, err));
    }
    bool flags_ended = false;
    for (size_t at = 1; at < count; at++) {
        const char *word = argv[at];
        const bool in_group = is_client && args->path[args->depth - 1]->subcommands != NULL;
        if (flags_ended || word[0] != '-' || (is_client && word[1] == '\0')) {
            LK_TRY(take_word(args, word, err));
        } else if (is_client && strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (!in_group || strcmp(word, "--json") != 0) {
            LK_TRY(take_flag(args, argv, &at, err));
        }
    }
    return lk_args_ask_about(args) ? LK_OK : check_complete(args, err);
}

void lk_args_free(lk_args *args)
{
    lk_free(args->operands);
    lk_free(args->given);
    *args = (lk_args){0};
}
