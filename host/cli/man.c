#include "host/cli/man.h"

#include <ctype.h>
#include <string.h>

#include "host/cli/help.h"

static const char exit_statuses[] = ".SH EXIT STATUS\n"
                                    ".TP\n0\nDone.\n"
                                    ".TP\n1\nFailed.\n"
                                    ".TP\n2\nWrong usage, input or policy.\n";

static const char share_exit_statuses[] =
    ".TP\n3\nNot enough shares.\n"
    ".TP\n4\nAn invalid share, or shares of different deals, stopped the work.\n";

static const char environment[] =
    ".SH ENVIRONMENT\n"
    ".TP\n.B LATINKEY_PROFILE\nThe profile to use when no flag names one.\n"
    ".TP\n.B LATINKEY_STATE\nThe state folder of the dealer on this machine, where the default "
    "profile lies.\n"
    ".TP\n.B NO_COLOR\nTurns colour off.\n";

/* Text stays text: no line starts a request, and what a reader copies is plain ASCII. */
static void add_text(lk_buf *out, const char *text, const char *line_break)
{
    static const char *const escapes[] = {
        ['\\'] = "\\e", ['-'] = "\\-", ['\''] = "\\(aq", ['"'] = "\\(dq", ['`'] = "\\(ga",
    };
    for (; *text != '\0'; text++) {
        const uint8_t byte = (uint8_t)*text;
        if (byte == '.' && out->length > 0 && out->data[out->length - 1] == '\n') {
            lk_buf_add_text(out, "\\&");
        }
        if (byte == '\n') {
            lk_buf_add_text(out, line_break);
        } else if (byte < LK_COUNT(escapes) && escapes[byte] != NULL) {
            lk_buf_add_text(out, escapes[byte]);
        } else {
            lk_buf_add_byte(out, byte);
        }
    }
}

static void add_line(lk_buf *out, const char *before, const char *text, const char *after)
{
    lk_buf_add_text(out, before);
    add_text(out, text, "\n.PP\n");
    lk_buf_add_text(out, after);
}

static void add_synopsis(lk_buf *out, const lk_command *const *path, size_t depth)
{
    LK_AUTO(lk_buf) name = {0};
    LK_AUTO(lk_buf) usage = {0};
    lk_help_add_name(&name, path, depth, ' ');
    lk_help_add_usage(&usage, path[depth - 1]);
    add_line(out, "\\fB", lk_buf_text(&name), "\\fR");
    add_line(out, "", lk_buf_text(&usage), "\n");
    out->failed |= name.failed || usage.failed;
}

static void add_flags(lk_buf *out, const lk_command *command)
{
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        lk_buf_add_text(out, ".TP\n");
        if (flag->letter != '\0') {
            lk_buf_printf(out, "\\fB\\-%c\\fR, ", flag->letter);
        }
        add_line(out, "\\fB\\-\\-", flag->name, "\\fR");
        if (flag->value != NULL) {
            add_line(out, " \\fI", flag->value, "\\fR");
        }
        add_line(out, "\n", flag->help, ".\n");
        if (flag->fallback != NULL) {
            add_line(out, "Default: ", flag->fallback, ".\n");
        }
    }
}

static void add_examples(lk_buf *out, const lk_command *command)
{
    for (const lk_example *example = command->examples; example != NULL && example->line != NULL;
         example++) {
        add_line(out, ".PP\n", example->purpose, ":\n.PP\n.RS 4\n.EX\n");
        add_text(out, example->line, "\n");
        lk_buf_add_text(out, "\n.EE\n.RE\n");
    }
}

/* A client's page only lists its commands. Any other page holds its subcommands in full. */
static void add_subcommands(lk_buf *out, const lk_command *const *path, size_t depth)
{
    const lk_command *deeper[LK_COMMAND_DEPTH + 1];
    memcpy(deeper, path, depth * sizeof(lk_command *));
    for (const lk_command *const *next = path[depth - 1]->subcommands; *next != NULL; next++) {
        const lk_command *command = deeper[depth] = *next;
        if (depth == 1 && !path[0]->is_daemon) {
            add_line(out, ".TP\n.BR ", path[0]->name, "\\-");
            add_line(out, "", command->name, " (1)\n");
            add_line(out, "", command->summary, ".\n");
            continue;
        }
        add_line(out, ".SS ", command->name, "\n");
        add_synopsis(out, deeper, depth + 1);
        add_line(out, ".PP\n", command->summary, ".\n");
        if (command->description != NULL) {
            add_line(out, ".PP\n", command->description, "\n");
        }
        add_flags(out, command);
        add_examples(out, command);
        if (command->subcommands != NULL && depth + 1 < LK_COMMAND_DEPTH) {
            add_subcommands(out, deeper, depth + 1);
        }
    }
}

static void add_title(lk_buf *out, const lk_command *const *path, size_t depth)
{
    const char *summary = path[depth - 1]->summary;
    LK_AUTO(lk_buf) name = {0};
    lk_help_add_name(&name, path, depth, '-');
    lk_buf_add_text(out, ".\\\" -*- coding: UTF-8 -*-\n.TH ");
    for (size_t i = 0; i < name.length; i++) {
        lk_buf_add_byte(out, (uint8_t)toupper(name.data[i]));
    }
    lk_buf_printf(out, " %d \"\" \"latinkey " LK_VERSION "\" \"latinkey manual\"\n.nh\n.ad l\n",
                  path[0]->is_daemon ? 8 : 1);
    add_line(out, ".SH NAME\n", lk_buf_text(&name), " \\- ");
    lk_buf_add_byte(out, (uint8_t)tolower((unsigned char)summary[0]));
    add_line(out, "", summary + 1, "\n");
    out->failed |= name.failed;
}

void lk_man_page_add(lk_buf *out, const lk_command *const *path, size_t depth)
{
    const lk_command *command = path[depth - 1];
    const bool front_page = depth == 1 && command->subcommands != NULL;
    add_title(out, path, depth);
    lk_buf_add_text(out, ".SH SYNOPSIS\n");
    add_synopsis(out, path, depth);
    add_line(out, ".SH DESCRIPTION\n", command->summary, ".\n");
    if (command->description != NULL) {
        add_line(out, ".PP\n", command->description, "\n");
    }
    if (command->subcommands != NULL) {
        lk_buf_add_text(out, ".SH COMMANDS\n");
        add_subcommands(out, path, depth);
    }
    lk_buf_add_text(out, ".SH OPTIONS\n");
    add_flags(out, command);
    if (command->examples != NULL) {
        lk_buf_add_text(out, ".SH EXAMPLES\n");
        add_examples(out, command);
    }
    lk_buf_add_text(out, exit_statuses);
    if (command->is_daemon) {
        lk_buf_add_text(out, ".SH SEE ALSO\n.BR latinkey (1)\n");
        return;
    }
    lk_buf_add_text(out, share_exit_statuses);
    lk_buf_add_text(out, front_page ? environment : "");
    lk_buf_printf(out, ".SH SEE ALSO\n.BR %s,\n.BR latinkeyd (8)\n",
                  front_page ? "latinkey\\-recover (1)" : "latinkey (1)");
}
