#include "server/cli/command.h"

#include <string.h>
#include <unistd.h>

#include "proto/text/text.h"
#include "server/state/folder.h"

#define SEE_HELP "; see `latinkeyd --help`"

static const lk_daemon_command *const commands[] = {
#define LK_DAEMON_COMMAND(name) &lk_daemon_command_##name,
#include "daemon_commands.h"
#undef LK_DAEMON_COMMAND
    NULL};

typedef struct {
    lk_invocation *call;
    const lk_daemon_command *command; /* NULL until one is named */
    const char *config_file;
    char **rest; /* ends with NULL */
} command_line;

static bool is_named(const char *name, size_t length, const char *known)
{
    return known != NULL && strlen(known) == length && memcmp(name, known, length) == 0;
}

/* Quotes a word only as far as it looks like a name: the rest may be a URL with a password. */
static lk_status unknown(const char *what, const char *word, lk_error *err)
{
    const size_t length = strcspn(word, "=:@");
    lk_brief brief = lk_text_brief(word);
    brief.text[strcspn(brief.text, "=:@")] = '\0';
    return LK_FAIL(err, LK_E_USAGE, "%s \"%s%s\"" SEE_HELP, what, brief.text,
                   word[length] == '\0' ? "" : "...");
}

static lk_status read_flag(command_line *line, const char *word, lk_error *err)
{
    const char *name = word + 2;
    const size_t length = strcspn(name, "=");
    const char *value = name[length] == '=' ? name + length + 1 : NULL;
    const lk_setting setting = lk_setting_find(name, length);
    const char **target = is_named(name, length, "config") ? &line->config_file : NULL;
    bool is_switch = false;
    for (size_t i = 0; line->command != NULL && i < LK_MAX_DAEMON_FLAGS; i++) {
        if (is_named(name, length, line->command->flags[i].name)) {
            target = &line->call->flags[i];
            is_switch = line->command->flags[i].operand == NULL;
        }
    }
    if (target == NULL && setting == LK_SETTING_COUNT) {
        return unknown("unknown flag", word, err);
    }
    if (!is_switch && value == NULL && *line->rest != NULL && strncmp(*line->rest, "--", 2) != 0) {
        value = *line->rest++;
    }
    if (is_switch ? value != NULL : value == NULL || *value == '\0') {
        return LK_FAIL(err, LK_E_USAGE, "--%.*s %s" SEE_HELP, (int)length, name,
                       is_switch ? "takes no value" : "needs a value");
    }
    if (target != NULL) {
        *target = is_switch ? "" : value;
        return LK_OK;
    }
    return lk_settings_put(&line->call->config.settings, setting, value, LK_FROM_FLAG, err);
}

static lk_status read_word(command_line *line, const char *word, lk_error *err)
{
    if (word[0] == '-') {
        return word[1] == '-' ? read_flag(line, word, err) : unknown("unknown flag", word, err);
    }
    if (line->command != NULL) {
        if (line->command->operand == NULL || line->call->operand != NULL) {
            return unknown("unexpected argument", word, err);
        }
        line->call->operand = word;
        return LK_OK;
    }
    for (const lk_daemon_command *const *command = commands; *command != NULL; command++) {
        if (strcmp((*command)->name, word) == 0) {
            line->command = *command;
            return LK_OK;
        }
    }
    return unknown("unknown command", word, err);
}

static lk_status print_about(bool help, lk_error *err)
{
    lk_buf text = {0};
    if (help) {
        lk_daemon_help(&text, commands);
    } else {
        lk_buf_add_text(&text, "latinkeyd " LK_VERSION "\n");
    }
    const lk_status status =
        text.failed ? LK_NO_MEMORY(err)
                    : lk_fd_write(STDOUT_FILENO, "standard output", text.data, text.length, err);
    lk_buf_free(&text);
    return status;
}

lk_status lk_daemon_run(lk_invocation *call, int argc, char **argv, lk_error *err)
{
    for (int i = 1; i < argc; i++) {
        const bool help = strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0 ||
                          (i == 1 && strcmp(argv[i], "help") == 0);
        if (help || strcmp(argv[i], "--version") == 0) {
            return print_about(help, err);
        }
    }
    command_line line = {.call = call, .rest = argv + (argc > 0)};
    lk_status status = LK_OK;
    while (status == LK_OK && *line.rest != NULL) {
        status = read_word(&line, *line.rest++, err);
    }
    const lk_daemon_command *command = line.command ? line.command : &lk_daemon_command_serve;
    if (status == LK_OK && command->operand != NULL && call->operand == NULL) {
        status = LK_FAIL(err, LK_E_USAGE, "%s needs %s" SEE_HELP, command->name, command->operand);
    }
    if (status == LK_OK) {
        status = lk_config_load(&call->config, line.config_file, err);
    }
    LK_TRY(status);
    status = command->run(call, err);
    return command->reads_only ? status : lk_blame_read_only(&call->config, status, err);
}
