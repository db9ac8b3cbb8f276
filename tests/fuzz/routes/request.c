/* The part of server/http/route.h that handlers of POST use. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/storage/store.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/routes/routes.h"
#include "tests/support/share_files.h"

struct lk_request {
    const char *id;
    json_t *body;
    json_t *answer;
};

static char folder[] = "/tmp/latinkey-fuzz-XXXXXX";
static lk_buf database;
static lk_dealer served = {.local_store = true, .url = "https://dealer.example"};
static bool frozen;

const char *lk_request_actor(const lk_request *request)
{
    (void)request;
    return "admin";
}

const char *lk_request_path(const lk_request *request, const char *name)
{
    (void)name;
    return request->id;
}

const char *lk_request_query(const lk_request *request, const char *name)
{
    (void)request;
    (void)name;
    return NULL;
}

const char *lk_request_header(const lk_request *request, const char *name)
{
    return lk_request_query(request, name);
}

lk_status lk_request_query_only(const lk_request *request, const char *const *known, lk_error *err)
{
    (void)request;
    (void)known;
    (void)err;
    return LK_OK;
}

lk_status lk_request_json(lk_request *request, json_t **body, lk_error *err)
{
    *body = request->body;
    return json_is_object(*body) ? LK_OK : LK_FAIL(err, LK_E_INPUT, "not an object");
}

lk_lane lk_request_lane(const lk_request *request)
{
    (void)request;
    return LK_LANE_ROTATION;
}

bool lk_request_move(lk_request *request, lk_lane lane)
{
    (void)request;
    (void)lane;
    return false;
}

lk_status lk_reply_json(lk_request *request, unsigned status, json_t *document, lk_error *err)
{
    (void)err;
    REQUIRE(status / 100 == 2 && document != NULL && request->answer == NULL);
    request->answer = document;
    return LK_OK;
}

lk_status lk_reply_buffer(lk_request *request, unsigned status, const char *type, lk_buf *body,
                          lk_error *err)
{
    (void)type;
    json_t *document = NULL;
    REQUIRE(lk_json_load(&document, body->data, body->length, NULL) == LK_OK);
    lk_buf_free(body);
    return lk_reply_json(request, status, document, err);
}

lk_status lk_reply_header(lk_request *request, const char *name, const char *value, lk_error *err)
{
    (void)request;
    (void)err;
    REQUIRE(strpbrk(name, "\r\n") == NULL && strpbrk(value, "\r\n") == NULL);
    return LK_OK;
}

void lk_reply_problem_member(lk_request *request, const char *name, json_t *value)
{
    (void)request;
    (void)name;
    json_decref(value);
}

void lk_dealer_tls_pin(const lk_dealer *dealer, char pin[LK_PIN_TEXT])
{
    (void)dealer;
    memcpy(pin, "sha256//", sizeof "sha256//");
}

lk_status real_write(lk_store *store, lk_work *work, void *context,
                     lk_error *err) __asm__("__real_lk_store_write");
lk_status passing_write(lk_store *store, lk_work *work, void *context,
                        lk_error *err) __asm__("__wrap_lk_store_write");

typedef struct {
    lk_work *work;
    void *context;
} write_job;

static lk_status do_and_undo(lk_tx *tx, void *context, lk_error *err)
{
    const write_job *job = context;
    const lk_status status = job->work(tx, job->context, err);
    return status == LK_OK && frozen ? lk_tx_undo(tx, err) : status;
}

lk_status passing_write(lk_store *store, lk_work *work, void *context, lk_error *err)
{
    return real_write(store, do_and_undo, &(write_job){work, context}, err);
}

void fuzz_freeze_store(void)
{
    frozen = true;
}

static void remove_store(void)
{
    lk_store_close(served.store);
    unlink(lk_buf_text(&database));
    rmdir(folder);
}

static void open_store(void)
{
    static const uint8_t server_key[LK_SERVER_KEY_BYTES] = {1};
    served.signer = sample_dealer();
    served.server_key = server_key;
    REQUIRE(mkdtemp(folder) != NULL && atexit(remove_store) == 0);
    lk_buf_printf(&database, "%s/latinkey.db", folder);
    REQUIRE(lk_store_open(&served.store, lk_buf_text(&database), served.signer, NULL) == LK_OK);
}

static lk_handler *handler_of(const char *path)
{
    const lk_route_group *const groups[] = {
        &lk_routes_dealing, &lk_routes_reconstruct, &lk_routes_opening, &lk_routes_submissions,
        &lk_routes_closing, &lk_routes_revocations, &lk_routes_tokens,  &lk_routes_registrations,
    };
    for (size_t group = 0; group < LK_COUNT(groups); group++) {
        for (size_t i = 0; i < groups[group]->count; i++) {
            const lk_route *route = &groups[group]->routes[i];
            if (strcmp(route->method, "POST") == 0 && strcmp(route->path, path) == 0) {
                return route->handler;
            }
        }
    }
    fuzz_fail(__FILE__, __LINE__, path);
}

lk_status fuzz_post(json_t **answer, const char *path, const char *id, json_t *body, lk_error *err)
{
    if (served.store == NULL) {
        open_store();
    }
    lk_request request = {.id = id, .body = body};
    const lk_status status = handler_of(path)(&served, &request, err);
    REQUIRE(status != LK_OK || request.answer != NULL);
    *answer = request.answer;
    return status;
}
