/* `latinkeyd --help`, from the tables of commands and settings. */
#include "server/cli/command.h"

enum {
    HELP_COLUMN = 29
};

static void add_row(lk_buf *out, const char *lead, const char *name, const char *operand,
                    const char *help)
{
    const size_t start = out->length;
    lk_buf_printf(out, "%s%s %s", lead, name, operand == NULL ? "" : operand);
    const size_t width = out->length - start;
    lk_buf_printf(out, "%*s%s", width < HELP_COLUMN ? (int)(HELP_COLUMN - width) : 1, "", help);
}

static void add_command(lk_buf *out, const lk_daemon_command *command)
{
    add_row(out, "  ", command->name, command->operand, command->summary);
    for (size_t i = 0; i < LK_MAX_DAEMON_FLAGS && command->flags[i].name != NULL; i++) {
        lk_buf_add_byte(out, '\n');
        add_row(out, "      --", command->flags[i].name, command->flags[i].operand,
                command->flags[i].help);
    }
    lk_buf_add_byte(out, '\n');
}

void lk_daemon_help(lk_buf *out, const lk_daemon_command *const *commands)
{
    lk_buf_add_text(out, "Usage: latinkeyd [COMMAND] [OPTIONS]\n\n"
                         "The dealer of latinkey. With no command it serves HTTPS. Its first start "
                         "creates keys,\na database and the profiles admin.json and auditor.json "
                         "in the state folder.\n\nCommands:\n");
    for (; *commands != NULL; commands++) {
        add_command(out, *commands);
    }
    lk_buf_add_text(out, "\nOptions, with their defaults:\n");
    add_row(out, "  --", "config", "FILE", "a file of `name = value` lines\n");
    for (size_t i = 0; i < LK_SETTING_COUNT; i++) {
        const lk_setting_info *setting = &lk_setting_table[i];
        add_row(out, "  --", setting->name, setting->operand, setting->help);
        if (setting->fallback != NULL) {
            lk_buf_printf(out, " (%s)", setting->fallback);
        }
        lk_buf_add_byte(out, '\n');
    }
    add_row(out, "  --", "help", NULL, "show this help\n");
    add_row(out, "  --", "version", NULL, "show the release\n");
    lk_buf_add_text(
        out, "\nEach option is also a variable: --tls-cert is LATINKEYD_TLS_CERT. A flag beats a "
             "variable,\nwhich beats the file. SIGHUP reloads the certificate; SIGTERM drains and "
             "stops.\n\nExamples:\n"
             "  latinkeyd\n"
             "  latinkeyd --listen 0.0.0.0:7443 --url https://dealer.example:7443\n"
             "  latinkeyd health --config /etc/latinkey/latinkeyd.conf\n");
}
