#include "host/cli/help.h"

#include <string.h>

enum {
    WIDTH = 80,
    FLAG_COLUMN = 26,
    COMMAND_COLUMN = 15,
    DAEMON_COMMAND_COLUMN = 17
};

/* Continues the current line at `indent`, or starts there on the next if it is past that. */
static void add_wrapped(lk_buf *out, const char *text, size_t indent)
{
    size_t column = 0;
    while (column < out->length && out->data[out->length - 1 - column] != '\n') {
        column++;
    }
    if (column > 0 && column + 2 > indent) {
        lk_buf_add_byte(out, '\n');
        column = 0;
    }
    while (*text != '\0') {
        const size_t length = strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH) {
            lk_buf_add_byte(out, '\n');
            column = 0;
        }
        const size_t gap = column > indent ? 1 : indent - column;
        lk_buf_printf(out, "%*s%.*s", (int)gap, "", (int)length, text);
        column += gap + length;
        text += length;
        if (*text == '\n') {
            lk_buf_add_text(out, "\n\n");
            column = 0;
        }
        text += strspn(text, " \n");
    }
    lk_buf_add_byte(out, '\n');
}

void lk_help_add_name(lk_buf *out, const lk_command *const *path, size_t depth, char separator)
{
    for (size_t i = 0; i < depth; i++) {
        if (i > 0) {
            lk_buf_add_byte(out, (uint8_t)separator);
        }
        lk_buf_add_text(out, path[i]->name);
    }
}

void lk_help_add_usage(lk_buf *out, const lk_command *command)
{
    if (command->subcommands != NULL) {
        lk_buf_add_text(out, command->is_daemon ? " [COMMAND]" : " COMMAND");
    }
    lk_buf_add_text(out, " [FLAGS]");
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        if (flag->required) {
            lk_buf_printf(out, " --%s %s", flag->name, flag->value);
        }
    }
    if (command->operands != NULL) {
        lk_buf_printf(out, " %s", command->operands);
    }
}

static void add_commands(lk_buf *out, const lk_command *group, bool by_section)
{
    static const struct {
        lk_section section;
        const char *title;
    } sections[] = {
        {LK_SECTION_OFFLINE, "With no server"},
        {LK_SECTION_DEALER, "Through a dealer"},
        {LK_SECTION_CEREMONY, "Ceremonies and the life of a share"},
        {LK_SECTION_OTHER, "Other commands"},
    };
    for (size_t i = 0; i < (by_section ? LK_COUNT(sections) : 1); i++) {
        bool titled = false;
        for (const lk_command *const *next = group->subcommands; *next != NULL; next++) {
            if (by_section && (*next)->section != sections[i].section) {
                continue;
            }
            if (!titled) {
                lk_buf_printf(out, "\n%s:\n", by_section ? sections[i].title : "Commands");
                titled = true;
            }
            lk_buf_printf(out, "  %s", (*next)->name);
            add_wrapped(out, (*next)->summary,
                        group->is_daemon ? DAEMON_COMMAND_COLUMN : COMMAND_COLUMN);
        }
    }
}

static void add_flags(lk_buf *out, const lk_command *command)
{
    lk_buf_add_text(out, "\nFlags:\n");
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        lk_buf_add_text(out, "  ");
        if (flag->letter != '\0') {
            lk_buf_printf(out, "-%c, ", flag->letter);
        }
        lk_buf_printf(out, "--%s", flag->name);
        if (flag->value != NULL) {
            lk_buf_printf(out, " %s", flag->value);
        }
        add_wrapped(out, flag->help, FLAG_COLUMN);
        if (flag->fallback != NULL) {
            lk_buf_printf(out, "%*sDefault: %s\n", FLAG_COLUMN, "", flag->fallback);
        }
    }
}

void lk_help_add(lk_buf *out, const lk_command *const *path, size_t depth)
{
    const lk_command *command = path[depth - 1];
    lk_buf_printf(out, "%s.\n\nUsage: ", command->summary);
    lk_help_add_name(out, path, depth, ' ');
    lk_help_add_usage(out, command);
    lk_buf_add_byte(out, '\n');
    if (command->description != NULL) {
        lk_buf_add_byte(out, '\n');
        add_wrapped(out, command->description, 0);
    }
    if (command->subcommands != NULL) {
        add_commands(out, command, depth == 1 && !command->is_daemon);
    }
    add_flags(out, command);
    if (depth > 1 && path[0]->is_daemon) {
        lk_buf_printf(out, "\nIt also takes the flags that '%s --help' lists.\n", path[0]->name);
    }
    for (const lk_example *example = command->examples; example != NULL && example->line != NULL;
         example++) {
        lk_buf_printf(out, "\n%s  # %s\n  %s\n", example == command->examples ? "Examples:\n" : "",
                      example->purpose, example->line);
    }
    if (command->subcommands != NULL) {
        lk_buf_add_text(out, "\nRun '");
        lk_help_add_name(out, path, depth, ' ');
        lk_buf_add_text(out, " COMMAND --help' for a command's flags and examples.\n");
    }
}
