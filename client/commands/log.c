#include "client/log/commands.h"

const lk_command lk_command_log = {
    .name = "log",
    .summary = "Read, export and verify the dealer's audit log",
    .description = "The dealer records every act and refusal with its actor. Each record is "
                   "chained to the one before by a hash, and the dealer signs the newest.",
    .section = LK_SECTION_DEALER,
    .examples = LK_EXAMPLES({"See what happened last", "latinkey log list"},
                            {"Check that nobody has changed the log", "latinkey log verify"}),
    .subcommands = LK_SUBCOMMANDS(&lk_log_list_command, &lk_log_head_command,
                                  &lk_log_export_command, &lk_log_verify_command),
};
