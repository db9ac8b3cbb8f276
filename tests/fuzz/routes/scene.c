/* One deal, and a ceremony of each purpose that the next good submission completes. */
#include <string.h>

#include "lib/registration.h"
#include "lib/reply.h"
#include "proto/ceremony/proof.h"
#include "proto/errors.h"
#include "proto/text/armor.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/routes/routes.h"
#include "tests/support/share_files.h"

#define OPEN "/v1/deals/{id}/ceremonies"
#define SUBMIT "/v1/ceremonies/{id}/submissions"

static struct {
    const char *path;
    const char *id;
} routes[48];

static unsigned route_count;
static unsigned first_mode;
static unsigned mode_stride;
static json_t *answers; /* of the preparations; ids and shares are borrowed from them */

static const char *text_of(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* These two take over the body. */
static const json_t *prepare(const char *path, const char *id, json_t *body)
{
    json_t *answer = NULL;
    lk_error err = {0};
    if (fuzz_post(&answer, path, id, body, &err) != LK_OK) {
        fuzz_fail(__FILE__, __LINE__, err.message);
    }
    json_decref(body);
    lk_json_append(&answers, answer);
    return answer;
}

static void offer(const char *path, const char *id, json_t *body)
{
    unsigned n = 0;
    while (n < route_count && (routes[n].id != id || strcmp(routes[n].path, path) != 0)) {
        n++;
    }
    REQUIRE(n < LK_COUNT(routes));
    route_count += n == route_count;
    routes[n].path = path;
    routes[n].id = id;
    lk_buf text = {0};
    REQUIRE(lk_json_dump(&text, body, JSON_COMPACT, NULL) == LK_OK);
    fuzz_seed(first_mode + n * mode_stride, text.data, text.length);
    lk_buf_free(&text);
    json_decref(body);
}

typedef enum {
    BARE, /* a share or a proof, as release 1 sends them */
    REPLY,
    VETO
} answer_kind;

static json_t *signed_body(const lk_replier *replier, answer_kind kind)
{
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_reply) reply = {0};
    LK_AUTO(lk_veto) veto = {0};
    const lk_invitation *invitation = replier->invitation;
    if (kind == VETO) {
        REQUIRE(lk_veto_make(&veto, &invitation->terms.id, replier->manifest, replier->share,
                             NULL) == LK_OK);
        lk_veto_write(&text, &veto);
        return json_pack("{s:s}", "veto", lk_buf_text(&text));
    }
    REQUIRE(lk_reply_make(&reply, replier, NULL) == LK_OK);
    lk_reply_write(&text, &reply);
    return json_pack("{s:s, s:s}", "invitation", lk_buf_text(&invitation->token), "reply",
                     lk_buf_text(&text));
}

static json_t *submission(const json_t *opened, const char *file, answer_kind kind)
{
    lk_pool *pool = pool_of(NULL, "", NULL);
    REQUIRE(lk_pool_add(pool, "share", file, strlen(file), NULL) == LK_OK);
    REQUIRE(lk_pool_single(pool, NULL) == LK_OK);
    const lk_verdict *verdict = lk_pool_verdict(pool);
    const char *text = text_of(opened, "invitation");
    lk_invitation invitation;
    lk_buf proof = {0};
    REQUIRE(lk_invitation_read(&invitation, text, strlen(text), verdict->manifest, NULL) == LK_OK);
    REQUIRE(lk_proof_sign(&proof, &invitation, verdict->shares[0], NULL) == LK_OK);
    const bool drill = invitation.terms.purpose == LK_PURPOSE_DRILL;
    const lk_replier replier = {verdict->manifest, verdict->shares[0], &invitation, NULL, NULL};
    json_t *body = kind != BARE
                       ? signed_body(&replier, kind)
                       : json_pack("{s:s, s:s}", "invitation", lk_buf_text(&invitation.token),
                                   drill ? "proof" : "share", drill ? lk_buf_text(&proof) : file);
    lk_buf_free(&proof);
    lk_invitation_free(&invitation);
    lk_pool_free(pool);
    return body;
}

static json_t *for_key(const char *quoted, const lk_age_identity *key)
{
    json_t *wish = quoted_json(quoted);
    if (json_object_get(wish, "recipient") == NULL) {
        lk_json_set(&wish, "recipient", json_string(lk_age_recipient_text(&key->recipient).text));
    }
    return wish;
}

/* The text of the first block of a kind, in a new JSON string. */
static json_t *token_in(const char *file, lk_block_kind kind)
{
    LK_AUTO(lk_buf) normal = {0};
    REQUIRE(lk_armor_normalise(&normal, file, strlen(file), NULL) == LK_OK);
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        if (block.kind == kind) {
            return json_stringn((const char *)block.text, block.length);
        }
    }
    fuzz_fail(__FILE__, __LINE__, "no such block");
}

/* A committee with a kit, whose member dan is relayed and is being rebuilt for an appointee. */
static void offer_kit(const lk_age_identity *key)
{
    json_t *request = quoted_json("{'policy':'4 of (ann*2, bob*2, cat, dan, eve, fay, gil)',"
                                  "'compact':true,'cards':true,'relayed':['dan'],"
                                  "'secret':'" SAMPLE_BASE64 "'}");
    lk_json_set(&request, "recipients",
                json_pack("{s:[s]}", "dan", lk_age_recipient_text(&key->recipient).text));
    const json_t *made = prepare("/v1/deals", NULL, request);
    const char *deal = text_of(made, "id");
    const char *kit = text_of(made, "kit");
    const char *entry = strstr(kit, "For the key of dan");
    REQUIRE(entry != NULL);
    const size_t length = (size_t)(strchr(strstr(entry, "-----END"), '\n') - entry);
    offer("/v1/deals/{id}/kit", deal,
          json_pack("{s:s, s:s%}", "holder", "dan", "entry", entry, length));
    json_t *wish =
        for_key("{'purpose':'appoint','appointee':'hal','stands_for':'dan','cards':true}", key);
    offer(OPEN, deal, json_incref(wish));
    const json_t *opened = prepare(OPEN, deal, wish);
    const char *id = text_of(opened, "id");
    offer("/v1/ceremonies/{id}/kit", id,
          json_pack("{s:o}", "invitation",
                    token_in(text_of(opened, "invitation"), LK_BLOCK_INVITATION)));
    json_t *bodies[2];
    for (size_t i = 0; i < LK_COUNT(bodies); i++) {
        LK_AUTO(lk_buf) file = {0};
        lk_buf_printf(&file, "%s%s",
                      text_of(json_array_get(json_object_get(made, "shares"), i), "card"), kit);
        bodies[i] = submission(opened, lk_buf_text(&file), REPLY);
    }
    prepare(SUBMIT, id, bodies[0]);
    offer(SUBMIT, id, bodies[1]);
}

/* A deal with a delay, and two blind ceremonies: one that lacks a reply, and one that counts down.
 */
static void offer_delay(const lk_age_identity *key)
{
    const json_t *made = prepare("/v1/deals", NULL,
                                 quoted_json("{'policy':'ann and bob','delay':86400,"
                                             "'single_entry':true,'secret':'" SAMPLE_BASE64 "'}"));
    const char *deal = text_of(made, "id");
    const char *ann = text_of(json_array_get(json_object_get(made, "shares"), 0), "share");
    const char *bob = text_of(json_array_get(json_object_get(made, "shares"), 1), "share");
    offer(OPEN, deal, for_key("{'blind':true,'purpose':'rotate','rotation':{'delay':0}}", key));
    const json_t *opened = prepare(OPEN, deal, for_key("{'blind':true}", key));
    const char *id = text_of(opened, "id");
    prepare(SUBMIT, id, submission(opened, ann, REPLY));
    offer(SUBMIT, id, submission(opened, bob, REPLY));
    opened = prepare(OPEN, deal, for_key("{'blind':true}", key));
    id = text_of(opened, "id");
    prepare(SUBMIT, id, submission(opened, ann, REPLY));
    prepare(SUBMIT, id, submission(opened, bob, REPLY));
    offer("/v1/ceremonies/{id}/veto", id, submission(opened, ann, VETO));
    offer("/v1/ceremonies/{id}/rejections", id, quoted_json("{'holder':'bob'}"));
    offer("/v1/ceremonies/{id}/collect", id, json_object());
}

static json_t *registration(const lk_deal *deal)
{
    return lk_registration_json(deal, &(lk_recipients){0}, false);
}

/* Each purpose lacks one reply. A further appointment is complete, and its reply can be rejected.
 */
static void offer_blind(void)
{
    static const char *const wishes[] = {
        "{'purpose':'recover'}",
        "{'purpose':'rotate','rotation':{'policy':'ann and dan'}}",
        "{'purpose':'drill','recipient':null}",
        "{'purpose':'appoint','appointee':'eve','stands_for':'bob'}",
    };
    LK_AUTO(lk_deal) unknown = sample_blind_deal("ann", false, true);
    LK_AUTO(lk_deal) made = sample_blind_deal("ann and bob", false, false);
    offer("/v1/registrations", NULL, registration(&unknown));
    offer("/v1/registrations", NULL, registration(&made));
    const char *deal = text_of(prepare("/v1/registrations", NULL, registration(&made)), "id");
    const char *bob = lk_buf_text(file_of(&made, "bob"));
    lk_age_identity key = {0};
    REQUIRE(lk_age_recipient_parse(&key.recipient, text_of(made.manifest.recoverers, "ops"),
                                   NULL) == LK_OK);
    for (size_t i = 0; i < LK_COUNT(wishes); i++) {
        json_t *wish = for_key(wishes[i], &key);
        offer(OPEN, deal, json_incref(wish));
        const json_t *opened = prepare(OPEN, deal, wish);
        const char *id = text_of(opened, "id");
        if (text_of(opened, "appointee") == NULL) {
            prepare(SUBMIT, id, submission(opened, lk_buf_text(file_of(&made, "ann")), REPLY));
        }
        offer(SUBMIT, id, submission(opened, bob, REPLY));
        offer(SUBMIT, id, submission(opened, bob, BARE));
    }
    const json_t *opened = prepare(
        OPEN, deal, for_key("{'purpose':'appoint','appointee':'fay','stands_for':'bob'}", &key));
    const char *id = text_of(opened, "id");
    prepare(SUBMIT, id, submission(opened, bob, REPLY));
    offer("/v1/ceremonies/{id}/rejections", id, quoted_json("{'holder':'bob'}"));
}

void fuzz_routes_start(unsigned first, unsigned stride)
{
    static const char *const wishes[] = {
        "{'reason':'the disk died','deadline':'2027-02-01T00:00:00Z'}",
        "{'purpose':'appoint','appointee':'eve','stands_for':'bob','lifetime':3600}",
        "{'purpose':'rotate','rotation':{'policy':'ann and dan','single_entry':true}}",
        "{'purpose':'drill','recipient':null}",
    };
    first_mode = first;
    mode_stride = stride;
    answers = json_array();
    const json_t *made =
        prepare("/v1/deals", NULL,
                quoted_json("{'policy':'ann and bob','single_entry':true,'online_only':true,"
                            "'secret':'" SAMPLE_BASE64 "'}"));
    const char *deal = text_of(made, "id");
    const char *ann = text_of(json_array_get(json_object_get(made, "shares"), 0), "share");
    const char *bob = text_of(json_array_get(json_object_get(made, "shares"), 1), "share");
    lk_age_identity key;
    lk_age_identity_generate(&key);
    const char *last = NULL;
    for (size_t i = 0; i < LK_COUNT(wishes); i++) {
        json_t *wish = for_key(wishes[i], &key);
        offer(OPEN, deal, json_incref(wish));
        const json_t *opened = prepare(OPEN, deal, wish);
        last = text_of(opened, "id");
        prepare(SUBMIT, last, submission(opened, ann, BARE));
        offer(SUBMIT, last, submission(opened, bob, BARE));
        offer(SUBMIT, last, submission(opened, bob, REPLY));
    }
    offer("/v1/ceremonies/{id}/cancel", last, quoted_json("{'abandon':false}"));
    offer("/v1/deals/{id}/reconstruct", deal, json_pack("{s:[s, s]}", "shares", ann, bob));
    offer("/v1/deals/{id}/revocations", deal,
          quoted_json("{'holder':'ann','reason':'left','force':true}"));
    offer("/v1/tokens", NULL, quoted_json("{'name':'carol','role':'auditor'}"));
    offer_kit(&key);
    offer_delay(&key);
    offer_blind();
    fuzz_freeze_store();
}

void fuzz_routes_post(unsigned n, json_t *body)
{
    json_t *answer = NULL;
    lk_error err = {0};
    n %= route_count;
    const lk_status status = fuzz_post(&answer, routes[n].path, routes[n].id, body, &err);
    REQUIRE(fuzz_accepted(status, &err) || lk_error_info_of(status)->http_status < 500);
    const char *secret = text_of(answer, "secret");
    REQUIRE(secret == NULL || strcmp(secret, SAMPLE_BASE64) == 0);
    REQUIRE(json_object_get(answer, "replies") == NULL); /* their delay never ends here */
    json_decref(answer);
}
