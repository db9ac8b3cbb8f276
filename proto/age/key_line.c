#include "proto/age/key_line.h"

#include <string.h>

static bool is_separator(char c)
{
    return c != '\0' && strchr(LK_KEY_SEPARATORS, c) != NULL;
}

const char *lk_key_line_end(const char *text)
{
    const char *at = text;
    while (*at != '\0' && (*at != '#' || (at > text && !is_separator(at[-1])))) {
        at++;
    }
    return at;
}

/* The length of the one option of sshd that starts here, or 0. */
static size_t option_length(const char *text)
{
    static const char flags[] = " restrict cert-authority agent-forwarding port-forwarding pty "
                                "user-rc x11-forwarding touch-required verify-required ";
    static const char valued[] = " command environment expiry-time from permitlisten permitopen "
                                 "principals tunnel ";
    const size_t negation = strncasecmp(text, "no-", 3) == 0 ? 3 : 0;
    const size_t length = strcspn(text, LK_KEY_SEPARATORS);
    char word[24] = " ";
    if (length <= negation || length > sizeof word - 3) {
        return 0;
    }
    memcpy(word + 1, text + negation, length - negation);
    word[1 + length - negation] = ' ';
    if (text[length] != '=') {
        return strcasestr(flags, word) != NULL ? length : 0;
    }
    if (text[length + 1] != '"' || strcasestr(valued, word) == NULL) {
        return 0;
    }
    size_t end = length + 2;
    while (text[end] != '\0' && text[end] != '"') {
        end += text[end] == '\\' && text[end + 1] == '"' ? 2 : 1;
    }
    return text[end] == '"' ? end + 1 : 0;
}

static lk_key_kind kind_at(const char *word)
{
    return lk_key_kind_of(word, strcspn(word, LK_KEY_SEPARATORS));
}

/* Passes over options only if an SSH key follows. Their values may quote keys that do not count. */
static const char *skip_options(const char *text)
{
    const char *at = text;
    for (size_t length = 0; (length = option_length(at)) > 0;) {
        at += length + (at[length] == ',');
    }
    at += strspn(at, " \t");
    return kind_at(at) == LK_KEY_SSH ? at : text;
}

bool lk_key_line_next(lk_found_key *found, const char *text)
{
    *found = (lk_found_key){LK_KEY_NONE, text, text, text};
    const char *at = text + strspn(text, LK_KEY_SEPARATORS);
    for (; *at != '\0' && *at != '#'; at += strspn(at, LK_KEY_SEPARATORS)) {
        const char *start = skip_options(at);
        lk_found_key word = {kind_at(start), at, start, start + strcspn(start, LK_KEY_SEPARATORS)};
        at = word.end;
        if (word.kind == LK_KEY_SSH) {
            const char *blob = at + strspn(at, " \t");
            /* A comment may be named after a key, as in ssh-rsa-2024. A blob starts with zeros. */
            if (strncmp(blob, "AAAA", 4) == 0) {
                word.end = blob + strcspn(blob, LK_KEY_SEPARATORS);
                word.end += strspn(word.end, "=");
                *found = word;
                return true;
            }
        } else if (word.kind <= LK_KEY_PLUGIN) {
            *found = word;
            return true;
        }
        if (found->kind == LK_KEY_NONE) {
            *found = word;
        }
    }
    return false;
}
