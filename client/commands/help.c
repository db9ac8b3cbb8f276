#include "host/cli/help.h"
#include "host/cli/output.h"
#include "host/cli/parse.h"

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_args topic = {.depth = 1, .path = {args->path[0]}};
    for (size_t i = 0; i < args->operand_count; i++) {
        LK_TRY(lk_args_descend(&topic, args->operands[i], err));
    }
    LK_AUTO(lk_buf) text = {0};
    lk_help_add(&text, topic.path, topic.depth);
    return lk_print(&text, err);
}

const lk_command lk_command_help = {
    .name = "help",
    .summary = "Show a command's flags and examples",
    .operands = "[COMMAND...]",
    .max_operands = LK_MANY,
    .no_json = true,
    .examples = LK_EXAMPLES({"The same as 'latinkey split --help'", "latinkey help split"}),
    .run = run,
};
