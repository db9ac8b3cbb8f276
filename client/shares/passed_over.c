#include "client/shares/passed_over.h"

#include <stdio.h>
#include <string.h>

#include "host/cli/output.h"

void lk_pass_over(lk_passed_over *list, const char *name, const char *why)
{
    if (why == NULL) {
        if (list->plain++ == 0) {
            list->first_plain = lk_text_brief(name);
        }
        return;
    }
    size_t i = 0;
    while (i < list->count &&
           strncmp(list->causes[i].why, why, sizeof list->causes[i].why - 1) != 0) {
        i++;
    }
    if (i == LK_MAX_CAUSES) {
        list->others++;
    } else if (list->causes[i].files++ == 0) {
        snprintf(list->causes[i].why, sizeof list->causes[i].why, "%s", why);
        list->causes[i].first = lk_text_brief(name);
        list->count++;
    }
}

static void tell(const lk_brief *first, size_t files, const char *why)
{
    if (files == 1) {
        lk_warn("passed over %s: %s.", first->text, why);
    } else if (files > 1) {
        lk_warn("passed over %s and %zu more: %s.", first->text, files - 1, why);
    }
}

void lk_passed_over_tell(const lk_passed_over *list)
{
    for (size_t i = 0; i < list->count; i++) {
        tell(&list->causes[i].first, list->causes[i].files, list->causes[i].why);
    }
    tell(&list->first_plain, list->plain, "no share was found in it");
    if (list->others > 0) {
        lk_warn("passed over %zu more for other reasons; name a file to learn why.", list->others);
    }
}
