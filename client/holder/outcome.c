#include "client/holder/outcome.h"

#include <string.h>

#include "client/ceremony/commands.h"
#include "host/cli/output.h"
#include "proto/text/text.h"

lk_status lk_outcome_report(const json_t *answer, const lk_terms *terms, const lk_name *holder,
                            bool withheld, lk_error *err)
{
    static const char *const outcomes[][3] = {
        {"counted", "is counted", "is intact"},
        {"completed", "is counted, and completes the ceremony",
         "is intact, and everybody has answered"},
        {"already_counted", "is already counted", "is intact, and already counted"},
        {"adds_nothing", "adds nothing to what the ceremony has or needs, and was not kept", NULL},
        {"not_needed", "was not needed: the ceremony is already complete", NULL},
    };
    const bool drill = terms->purpose == LK_PURPOSE_DRILL;
    const char *words = "was received";
    for (size_t i = 0; i < LK_COUNT(outcomes); i++) {
        if (strcmp(outcomes[i][0], lk_member_text(answer, "outcome")) == 0) {
            words = outcomes[i][drill && outcomes[i][2] != NULL ? 2 : 1];
        }
    }
    const lk_status status =
        lk_print_line(err, "The %s of %s %s.", withheld ? "consent" : "share", holder->text, words);
    if (strcmp(lk_member_text(answer, "state"), "open") == 0) {
        if (terms->blind) {
            lk_say("In the dealer's own words:");
        }
        lk_ceremony_say_progress(answer);
    }
    if (lk_member_text(answer, "releases_at")[0] != '\0') {
        lk_say("The result is held until %s. Until then any holder can stop it with `latinkey "
               "veto %s`.",
               lk_text_brief(lk_member_text(answer, "releases_at")).text, terms->id.text);
    }
    return status;
}

void lk_outcome_say_drilled(const lk_holder *holder, const json_t *answer)
{
    if (holder->fetched) {
        lk_say("Your %s opens your share in the dealer's kit. No other copy of the kit was tested, "
               "and "
               "without the dealer you need one: name it too, to test it.",
               lk_holder_by_card(holder) ? "card" : "key");
    }
    const char *replaces = holder->manifest->replaces.text;
    if (replaces[0] == '\0') {
        return;
    }
    if (strcmp(lk_member_text(answer, "deal_state"), "active") != 0) {
        lk_say("This deal is not in force yet. If you have a share of deal %s, keep it.", replaces);
    } else if (lk_holder_dealer_is_unproven(holder)) {
        lk_say("The server says that this deal replaces deal %s. Ask your operator before you "
               "destroy a share of that deal, and keep your key.",
               replaces);
    } else if (holder->manifest->blind) {
        lk_say("The dealer says that this deal is in force. Ask a recoverer before you destroy a "
               "share of deal %s.",
               replaces);
    } else {
        lk_say("This deal is in force. If you still have a share of deal %s, destroy it.",
               replaces);
    }
}
