/* The file of webhooks, and users' text on its way into a notice. */
#include <string.h>

#include "server/config/webhooks.h"
#include "server/notices/message.h"
#include "tests/fuzz/fuzz.h"

#define KEY "whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"

void fuzz_start(void)
{
    fuzz_seed_text(0, "# ours\nchat https://a:b@chat.example:8/x?y whsec_"
                      "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA ca=/ca.pem proxy=http://[::1]:3128\n"
                      "near http://127.0.0.1/ whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA== # end");
    fuzz_seed_text(0, "a http://far.example/ " KEY);
    fuzz_seed_text(0, "a https://chat.example/");
    fuzz_seed_text(0, "a https://chat.example/ " KEY " " KEY " " KEY " " KEY " " KEY);
    fuzz_seed_text(0, "a https://chat.example/ " KEY "\na https://other.example/ " KEY);
    fuzz_seed_text(1, "<!here> @all *a* [b](https://c.example)\n\u201d v 4.public.AA v4.public.");
}

static void read_webhooks(const fuzz_input *input)
{
    LK_AUTO(lk_webhooks) webhooks = {0};
    lk_error err = {0};
    if (!fuzz_accepted(lk_webhooks_parse(&webhooks, input->bytes, input->length, &err), &err)) {
        return;
    }
    for (size_t i = 0; i < webhooks.count; i++) {
        const lk_webhook *webhook = &webhooks.items[i];
        REQUIRE(strncasecmp(webhook->url, "http", strlen("http")) == 0);
        REQUIRE(webhook->secret_count > 0 && strpbrk(webhook->name, ":/_") == NULL);
    }
}

static void write_notice(const char *text)
{
    LK_AUTO(lk_notice) notice = {0};
    json_auto_t *read = NULL;
    json_auto_t *record = json_pack("{s:s, s:o, s:{s:o}}", "action", "holder.revoked", "actor",
                                    lk_json_text(text), "details", "reason", lk_json_text(text));
    REQUIRE(lk_notice_write(&notice, record, text, "", NULL) == LK_OK);
    REQUIRE(strstr(lk_buf_text(&notice.body), "v4.public.") == NULL);
    REQUIRE(lk_json_load(&read, notice.body.data, notice.body.length, NULL) == LK_OK);
    const char *shown = json_string_value(json_object_get(read, "text"));
    REQUIRE(shown != NULL && strpbrk(shown, "<>&@#*_~`[]|/\\\r\n") == NULL);
}

void fuzz_one(const fuzz_input *input)
{
    if (input->mode % 2 == 0) {
        read_webhooks(input);
    } else {
        write_notice(input->text);
    }
}
