#include "client/shares/gather.h"

#include <string.h>
#include <unistd.h>

#include "client/shares/sources.h"
#include "host/hints.h"

const lk_flag lk_pick_deal_flags[] = {
    {"deal", "ID", .help = "Use only the shares of this deal, and set others aside"},
    {0},
};

static lk_status start(lk_gathering *gathering, const lk_args *args, bool just_one, lk_error *err)
{
    LK_TRY(lk_identities_read(&gathering->identities, args, err));
    gathering->has_keys = lk_flag_given(args, "identity");
    const lk_pool_options options = {
        .identities = &gathering->identities,
        .deal = lk_flag_text(args, "deal"),
        .manifest = gathering->manifest,
        .hints = &lk_command_hints,
        .just_one = just_one,
    };
    return lk_pool_new(&gathering->pool, &options, err);
}

static lk_status add_operands(lk_gathering *gathering, const lk_args *args, bool just_one,
                              lk_error *err)
{
    const bool key_will_do =
        just_one && gathering->fetch_kit != NULL && lk_flag_given(args, "identity");
    bool from_input = args->operand_count == 0 && !key_will_do;
    for (size_t i = 0; i < args->operand_count; i++) {
        if (strcmp(args->operands[i], "-") == 0) {
            from_input = true; /* last, so that the prompt counts the files */
        } else {
            LK_TRY(lk_gather_named(gathering, args->operands[i], just_one, err));
        }
    }
    const bool at_terminal = isatty(STDIN_FILENO);
    LK_TRY(at_terminal ? lk_gather_postponed(gathering, just_one, err) : LK_OK);
    if (from_input || (at_terminal && lk_has_only_kit(gathering->pool))) {
        LK_TRY(lk_gather_named(gathering, "-", just_one, err));
    }
    LK_TRY(lk_gather_postponed(gathering, just_one, err));
    LK_TRY(lk_gather_dealers_kit(gathering, args->operand_count == 0 && key_will_do, err));
    return lk_buf_check(&gathering->folders, err);
}

static lk_status finish(lk_gathering *gathering, bool just_one, lk_error *err)
{
    LK_TRY(lk_gather_tell_dropped(gathering, err));
    const lk_passed_over *passed = &gathering->passed_over;
    if (passed->count + passed->plain > 0 && lk_gather_wants_more(gathering, just_one)) {
        lk_passed_over_tell(passed);
    }
    return LK_OK;
}

lk_status lk_gather_operands(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    LK_TRY(start(gathering, args, false, err));
    LK_TRY(add_operands(gathering, args, false, err));
    LK_TRY(lk_buf_check(&gathering->age_files, err));
    LK_TRY(lk_gather_age_files(gathering, args, false, err));
    LK_TRY(lk_gather_age_files(gathering, args, true, err));
    return finish(gathering, false, err);
}

lk_status lk_gather_one(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    LK_TRY(start(gathering, args, true, err));
    LK_TRY(add_operands(gathering, args, true, err));
    LK_TRY(finish(gathering, true, err));
    LK_TRY(lk_pool_single(gathering->pool, err));
    lk_gather_warn(gathering);
    return LK_OK;
}

lk_status lk_gather_intact(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    LK_TRY(lk_gather_one(gathering, args, err));
    return lk_pool_check_sealed(gathering->pool, err);
}

void lk_gathering_free(lk_gathering *gathering)
{
    lk_pool_free(gathering->pool);
    lk_age_identities_free(&gathering->identities);
    lk_buf_free(&gathering->folders);
    lk_buf_free(&gathering->age_files);
    lk_buf_free(&gathering->waiting);
    lk_buf_free(&gathering->put_off);
    lk_buf_free(&gathering->shown);
    *gathering = (lk_gathering){0};
}
