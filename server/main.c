/* latinkeyd: the dealer. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "host/startup.h"
#include "proto/errors.h"
#include "server/cli/command.h"
#include "server/dealer/deals/manifests.h"

enum {
    LOCKED_BYTES = 960 * 1024 /* the part keys of several largest deals, within `ulimit -l 1024` */
};

int main(int argc, char **argv)
{
    static lk_invocation call;
    lk_error error = {0};
    unsetenv("SSLKEYLOGFILE"); /* GnuTLS would write the keys of every session there */
    umask(S_IRWXG | S_IRWXO);
    /* A closed socket and a full file are failed writes, which are handled where they happen. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    lk_status status = lk_startup(LOCKED_BYTES, &call.memory_locked, &error);
    if (status == LK_OK) {
        status = lk_daemon_run(&call, argc, argv, &error);
    }
    lk_manifests_forget();
    lk_config_free(&call.config);
    if (status != LK_OK) {
        fprintf(stderr, "latinkeyd: %s\n", error.message);
    }
    return lk_error_info_of(status)->exit_status;
}
