#include "client/shares/recover_program.h"
#include "client/shares/result.h"
#include "lib/report.h"

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_result) result = {0};
    LK_AUTO(lk_gathering) gathering = {0};
    LK_AUTO(lk_buf) secret = {0};
    LK_TRY(lk_result_open(&result, args, err));
    LK_TRY(lk_recover_operands(&secret, &gathering, args, err));
    const lk_verdict *verdict = lk_pool_verdict(gathering.pool);
    json_auto_t *report = args->json ? lk_verdict_json(verdict) : NULL;
    const lk_recovered recovered = {&secret, verdict->manifest->file, &gathering, report};
    return lk_result_write(&result, &recovered, err);
}

const lk_command lk_command_combine = {
    .name = "combine",
    .summary = "Recover a secret from share files",
    .section = LK_SECTION_OFFLINE,
    .description =
        "Writes the exact bytes of the secret, or nothing. Each FILE holds one share or several, "
        "or is a folder of them. With no FILE, or with '-', shares come from standard input; at a "
        "terminal you paste them one after another.\n"
        "A damaged share is named and set aside. If the rest are too few, you are told who could "
        "complete them. Shares of different deals are refused unless --deal picks one.",
    .operands = "[FILE...]",
    .max_operands = LK_MANY,
    .flags = {lk_result_flags, lk_identity_flags, lk_pick_deal_flags},
    .examples = LK_EXAMPLES({"Recover into a private file",
                             "latinkey combine director.share cat.share dan.share --out root.key"},
                            {"Use a folder of shares, of which one is encrypted",
                             "latinkey combine shares --identity ann.key --out root.key"},
                            {"Paste the shares", "latinkey combine --out root.key"}),
    .run = run,
};

lk_command lk_recover_program(void)
{
    static const lk_example examples[] = {
        {"Recover into a private file",
         "latinkey-recover director.share cat.share dan.share --out root.key"},
        {"Paste the shares", "latinkey-recover --out root.key"},
        {0},
    };
    lk_command program = lk_command_combine;
    program.name = "latinkey-recover";
    program.flags[LK_FLAG_LISTS - 1] = lk_program_flags;
    program.examples = examples;
    return program;
}
