#include "client/manual/completion.h"
#include "host/cli/output.h"

static lk_status print_script(void (*add)(lk_buf *, const lk_command *), const lk_args *args,
                              lk_error *err)
{
    LK_AUTO(lk_buf) script = {0};
    add(&script, args->path[0]);
    return lk_print(&script, err);
}

static lk_status run_bash(const lk_args *args, lk_error *err)
{
    return print_script(lk_bash_completion_add, args, err);
}

static lk_status run_zsh(const lk_args *args, lk_error *err)
{
    return print_script(lk_zsh_completion_add, args, err);
}

static const lk_command bash = {
    .name = "bash",
    .summary = "Print the completion script for bash",
    .no_json = true,
    .examples = LK_EXAMPLES({"In ~/.bashrc", "source <(latinkey completion bash)"}),
    .run = run_bash,
};

static const lk_command zsh = {
    .name = "zsh",
    .summary = "Print the completion script for zsh",
    .no_json = true,
    .examples = LK_EXAMPLES({"In ~/.zshrc, after compinit", "source <(latinkey completion zsh)"}),
    .run = run_zsh,
};

const lk_command lk_command_completion = {
    .name = "completion",
    .summary = "Print a script that completes commands and flags in your shell",
    .subcommands = LK_SUBCOMMANDS(&bash, &zsh),
};
