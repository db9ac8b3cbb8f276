/* latinkey: the command-line client. Each file of client/commands is one command. */
#include "client/bigfile/age_file.h"
#include "client/bigfile/pipeline.h"
#include "client/unpack/carried.h"
#include "host/cli/man.h"

#define LK_COMMAND(name) extern const lk_command lk_command_##name;
#include "commands.h"
#undef LK_COMMAND

static const lk_command *const commands[] = {
#define LK_COMMAND(name) &lk_command_##name,
#include "commands.h"
#undef LK_COMMAND
    NULL,
};

static const lk_command latinkey = {
    .name = "latinkey",
    .summary = "Split a secret among named holders, and recover it from their shares",
    .description = "A policy says which holders together may recover. A quorum of share files "
                   "recovers with no server. A dealer, latinkeyd, adds ceremonies, revocation and "
                   "an audit log.",
    .flags = {lk_program_flags},
    .subcommands = commands,
    .examples = LK_EXAMPLES(
        {"Split a key so that any two of three holders can recover it",
         "latinkey split --policy '2 of (ann, bob, cat)' --out shares < root.key"},
        {"Recover it", "latinkey combine shares/ann.share shares/cat.share --out recovered.key"}),
};

int main(int argc, char **argv)
{
    lk_age_file_use(lk_pipeline_open);
    lk_input_use(lk_unpack);
    return lk_cli_main(&latinkey, lk_man_page_add, argc, argv);
}
