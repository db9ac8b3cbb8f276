#include "client/manual/completion.h"

#include <string.h>

#include "host/cli/help.h"

static void visit_from(lk_buf *out, const lk_command **path, size_t depth, lk_page_writer *visit)
{
    visit(out, path, depth);
    for (const lk_command *const *next = path[depth - 1]->subcommands;
         next != NULL && *next != NULL && depth < LK_COMMAND_DEPTH; next++) {
        path[depth] = *next;
        visit_from(out, path, depth + 1, visit);
    }
}

static void visit_all(lk_buf *out, const lk_command *program, lk_page_writer *visit)
{
    const lk_command *path[LK_COMMAND_DEPTH] = {program};
    visit_from(out, path, 1, visit);
}

static bool names_path(const char *placeholder)
{
    return placeholder != NULL &&
           (strstr(placeholder, "FILE") != NULL || strstr(placeholder, "DIR") != NULL ||
            strstr(placeholder, "SHARE") != NULL);
}

static void add_bash_case(lk_buf *out, const lk_command *const *path, size_t depth)
{
    const lk_command *command = path[depth - 1];
    lk_buf_add_text(out, "    '");
    lk_help_add_name(out, path, depth, ' ');
    lk_buf_add_text(out, "')\n        commands='");
    for (const lk_command *const *next = command->subcommands; next != NULL && *next != NULL;
         next++) {
        lk_buf_printf(out, " %s ", (*next)->name);
    }
    lk_buf_add_text(out, "'\n        flags='");
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        lk_buf_printf(out, " --%s", flag->name);
    }
    lk_buf_printf(out, "'\n        paths=%d\n        case $2 in\n", names_path(command->operands));
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        if (flag->value == NULL) {
            continue;
        }
        lk_buf_printf(out, "        --%s", flag->name);
        if (flag->letter != '\0') {
            lk_buf_printf(out, " | -%c", flag->letter);
        }
        lk_buf_printf(out, ") flags='' commands='%s' paths=%d ;;\n",
                      flag->choices == NULL ? "" : flag->choices, names_path(flag->value));
    }
    lk_buf_add_text(out, "        esac\n        ;;\n");
}

void lk_bash_completion_add(lk_buf *out, const lk_command *program)
{
    lk_buf_add_text(out, "# bash completion for latinkey.\n\n"
                         "# Sets what may follow the word $2 in the command $1.\n"
                         "_latinkey_offers() {\n    case $1 in\n");
    visit_all(out, program, add_bash_case);
    lk_buf_add_text(
        out, "    esac\n}\n\n"
             "_latinkey() {\n"
             "    local command=latinkey commands flags paths word\n"
             "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
             "    [[ $current == = ]] && current=\n"
             "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
             "    for word in \"${COMP_WORDS[@]:1:COMP_CWORD-1}\"; do\n"
             "        _latinkey_offers \"$command\" ''\n"
             "        [[ $word && $commands == *\" $word \"* ]] && command+=\" $word\"\n"
             "    done\n"
             "    _latinkey_offers \"$command\" \"$previous\"\n"
             "    [[ $current == -* || ! $commands && $paths == 0 ]] && commands=$flags\n"
             "    mapfile -t COMPREPLY < <(compgen -W \"$commands\" -- \"$current\")\n"
             "    [[ $paths == 1 ]] || compopt +o default 2>/dev/null\n"
             "    return 0\n"
             "}\n\n"
             "complete -o default -F _latinkey latinkey\n");
}

/* Inside single quotes, and inside one of _arguments' specifications. */
static void add_zsh_text(lk_buf *out, const char *text)
{
    for (; *text != '\0'; text++) {
        if (*text == '\'') {
            lk_buf_add_text(out, "'\\''");
        } else {
            lk_buf_printf(out, strchr("[]:\\$`", *text) != NULL ? "\\%c" : "%c", *text);
        }
    }
}

static void add_zsh_flag(lk_buf *out, const lk_flag *flag, bool by_letter)
{
    lk_buf_printf(out, " \\\n        '%s", flag->repeats ? "*" : "");
    if (by_letter) {
        lk_buf_printf(out, "-%c[", flag->letter);
    } else {
        lk_buf_printf(out, "--%s%s[", flag->name, flag->value != NULL ? "=" : "");
    }
    add_zsh_text(out, flag->help);
    lk_buf_add_byte(out, ']');
    if (flag->value != NULL) {
        lk_buf_add_byte(out, ':');
        add_zsh_text(out, flag->value);
        if (flag->choices != NULL) {
            lk_buf_printf(out, ":(%s)", flag->choices);
        } else {
            lk_buf_add_text(out, names_path(flag->value) ? ":_files" : ": ");
        }
    }
    lk_buf_add_byte(out, '\'');
}

static void add_zsh_function(lk_buf *out, const lk_command *const *path, size_t depth)
{
    const lk_command *command = path[depth - 1];
    lk_buf_add_text(out, "\n_");
    lk_help_add_name(out, path, depth, '_');
    lk_buf_add_text(out, "() {\n    local context line state state_descr\n    local -A opt_args\n"
                         "    _arguments -S");
    const lk_flag *flag = NULL;
    for (size_t i = 0; (flag = lk_command_flag(command, i)) != NULL; i++) {
        add_zsh_flag(out, flag, false);
        if (flag->letter != '\0') {
            add_zsh_flag(out, flag, true);
        }
    }
    if (command->subcommands == NULL) {
        if (command->max_operands > 0) {
            lk_buf_printf(out, " \\\n        '*:operand:%s'",
                          names_path(command->operands) ? "_files" : " ");
        }
        lk_buf_add_text(out, "\n}\n");
        return;
    }
    lk_buf_add_text(out, " \\\n        '1: :->command' '*:: :->rest' && return\n"
                         "    local -a names=(\n");
    for (const lk_command *const *next = command->subcommands; *next != NULL; next++) {
        lk_buf_printf(out, "        '%s:", (*next)->name);
        add_zsh_text(out, (*next)->summary);
        lk_buf_add_text(out, "'\n");
    }
    lk_buf_add_text(out, "    )\n    case $state in\n"
                         "    command) _describe command names ;;\n"
                         "    rest) _call_function - _");
    lk_help_add_name(out, path, depth, '_');
    lk_buf_add_text(out, "_$words[1] ;;\n    esac\n}\n");
}

void lk_zsh_completion_add(lk_buf *out, const lk_command *program)
{
    lk_buf_add_text(out, "#compdef latinkey\n");
    visit_all(out, program, add_zsh_function);
    lk_buf_add_text(out, "\n# Loaded from $fpath, or sourced.\n"
                         "if [[ $funcstack[1] == _latinkey ]]; then\n"
                         "    _latinkey \"$@\"\n"
                         "else\n"
                         "    compdef _latinkey latinkey\n"
                         "fi\n");
}
