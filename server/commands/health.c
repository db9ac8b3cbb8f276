/* A health check for containers, whose image then needs no curl. */
#include <openssl/ssl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "server/cli/command.h"

enum {
    PATIENCE_SECONDS = 5
};

#define STATUS_LINE "HTTP/1.1 200"

/* It sends nothing secret and asks only whether this machine's daemon answers: no chain check. */
static bool ask(int socket_fd, const char *path, char *answer, size_t size)
{
    char request[128];
    const int length =
        snprintf(request, sizeof request,
                 "GET %s HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n", path);
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    SSL *session = context == NULL ? NULL : SSL_new(context);
    const bool asked = session != NULL && SSL_set_fd(session, socket_fd) == 1 &&
                       SSL_connect(session) == 1 && SSL_write(session, request, length) == length;
    size_t filled = 0;
    for (size_t got = 0;
         asked && SSL_read_ex(session, answer + filled, size - 1 - filled, &got) == 1 && got > 0;) {
        filled += got;
    }
    SSL_free(session);
    SSL_CTX_free(context);
    return filled > 0;
}

static lk_status check_health(lk_invocation *call, lk_error *err)
{
    const char *path = lk_flag_given(&call->args, "ready") ? "/readyz" : "/healthz";
    char answer[1024] = "";
    int socket_fd = -1;
    if (call->config.listen.port == 0) {
        return LK_FAIL(err, LK_E_USAGE, "give --listen with the port that the dealer took");
    }
    LK_TRY(lk_endpoint_connect(&call->config.listen, PATIENCE_SECONDS, &socket_fd, err));
    const bool answered = ask(socket_fd, path, answer, sizeof answer);
    close(socket_fd);
    if (!answered) {
        return LK_FAIL(err, LK_E_NETWORK, "%s gave no answer over TLS within %d s", path,
                       PATIENCE_SECONDS);
    }
    if (strncmp(answer, STATUS_LINE, strlen(STATUS_LINE)) != 0) {
        return LK_FAIL(err, LK_E_UNAVAILABLE, "%s did not answer 200; see the dealer's log", path);
    }
    puts("ok");
    if (strstr(answer, "\"deals\":\"damaged\"") != NULL) {
        fputs("latinkeyd: a stored deal is damaged; `latinkeyd check` names it\n", stderr);
    }
    return LK_OK;
}

const lk_daemon_command lk_daemon_command_health = {
    .command.name = "health",
    .command.summary = "Exit 0 if the dealer at --listen is serving",
    .command.flags = {LK_FLAGS({"ready", .help = "Require that its database takes writes too"})},
    .run = check_health,
};
