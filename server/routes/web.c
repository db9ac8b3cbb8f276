/* The audit page, and the page that delivers replies. Their files are public and hold no data. */
#include <string.h>

#include "server/http/route.h"

static const struct {
    const char *name;
    size_t length;
    const uint8_t *bytes;
} files[] = {
#include "web_files.h"
};

static const struct {
    const char *extension;
    const char *type;
} types[] = {
    {".html", "text/html; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"},
};

static const struct {
    const char *name;
    const char *value;
} headers[] = {
    /* With no Trusted Types policy allowed, no text can be turned into markup or script. */
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'; trusted-types 'none'"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Referrer-Policy", "no-referrer"},
};

static const char *type_of(const char *name)
{
    for (size_t i = 0; i < LK_COUNT(types); i++) {
        if (strcmp(strrchr(name, '.'), types[i].extension) == 0) {
            return types[i].type;
        }
    }
    return "application/octet-stream";
}

static lk_status reply_file(lk_request *request, const char *name, lk_error *err)
{
    size_t at = 0;
    while (at < LK_COUNT(files) && strcmp(files[at].name, name) != 0) {
        at++;
    }
    if (at == LK_COUNT(files)) {
        return LK_FAIL(err, LK_E_NOT_FOUND, "the pages have no such file");
    }
    lk_reply_static(request, 200, type_of(name), files[at].bytes, files[at].length);
    for (size_t i = 0; i < LK_COUNT(headers); i++) {
        LK_TRY(lk_reply_header(request, headers[i].name, headers[i].value, err));
    }
    return LK_OK;
}

static lk_status show_page(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    (void)dealer;
    return reply_file(request, "index.html", err);
}

static lk_status show_delivery(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    (void)dealer;
    return reply_file(request, "deliver.html", err);
}

static lk_status show_file(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    const char *name = lk_request_path(request, "file");
    (void)dealer;
    /* A page's links are relative to the root, so it has just its own address. */
    return reply_file(request, strstr(name, ".html") != NULL ? "" : name, err);
}

static const lk_route rows[] = {
    {"GET", "/", LK_FOR_ANYONE, LK_LANE_NETWORK, 0, show_page},
    {"GET", "/reply", LK_FOR_ANYONE, LK_LANE_NETWORK, 0, show_delivery},
    {"GET", "/web/{file}", LK_FOR_ANYONE, LK_LANE_NETWORK, 0, show_file},
};

const lk_route_group lk_routes_web = {.routes = rows, .count = LK_COUNT(rows)};
