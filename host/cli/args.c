/* What a command asks of its parsed command line. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "host/cli/command.h"

const char *lk_flag_text_at(const lk_args *args, const char *name, size_t index)
{
    for (size_t i = 0; i < args->given_count; i++) {
        if (strcmp(args->given[i].flag->name, name) == 0 && index-- == 0) {
            return args->given[i].value;
        }
    }
    return NULL;
}

const char *lk_flag_text(const lk_args *args, const char *name)
{
    return lk_flag_text_at(args, name, 0);
}

bool lk_flag_given(const lk_args *args, const char *name)
{
    return lk_flag_text(args, name) != NULL;
}

bool lk_args_ask_about(const lk_args *args)
{
    return lk_flag_given(args, "help") || lk_flag_given(args, "version") ||
           lk_flag_given(args, "man");
}

lk_status lk_flag_number(const lk_args *args, const char *name, size_t min, size_t max,
                         size_t *number, lk_error *err)
{
    const char *text = lk_flag_text(args, name);
    if (text == NULL) {
        return LK_OK;
    }
    char *end = NULL;
    errno = 0;
    const unsigned long long value = strtoull(text, &end, 10);
    if (text[0] < '0' || text[0] > '9' || *end != '\0' || errno != 0 || value < min ||
        value > max) {
        return LK_FAIL(err, LK_E_USAGE, "--%s takes a whole number from %zu to %zu", name, min,
                       max);
    }
    *number = (size_t)value;
    return LK_OK;
}

lk_status lk_flags_exclude(const lk_args *args, const char *one, const char *other, lk_error *err)
{
    if (lk_flag_given(args, one) && lk_flag_given(args, other)) {
        return LK_FAIL(err, LK_E_USAGE, "--%s and --%s do not go together; give one of them", one,
                       other);
    }
    return LK_OK;
}

bool lk_flag_is_called(const lk_flag *flag, const char *name, size_t length, bool loosely)
{
    for (size_t i = 0; i < length; i++) {
        const int plain = name[i] == '_' ? '-' : tolower((unsigned char)name[i]);
        if (flag->name[i] == '\0' || flag->name[i] != (loosely ? plain : name[i])) {
            return false;
        }
    }
    return flag->name[length] == '\0';
}

const lk_flag *lk_command_flag(const lk_command *command, size_t index)
{
    static const lk_flag json = {"json", .help = "Report in JSON, errors too"};
    static const lk_flag help = {"help", .help = "Show this help", .letter = 'h'};
    for (size_t list = 0; list < LK_FLAG_LISTS; list++) {
        for (const lk_flag *flag = command->flags[list]; flag != NULL && flag->name != NULL;
             flag++) {
            if (index-- == 0) {
                return flag;
            }
        }
    }
    if (command->run != NULL && !command->no_json && index-- == 0) {
        return &json;
    }
    return index == 0 ? &help : NULL;
}
