/* The daemon itself: first start, serving, signals and an orderly end. */
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "proto/text/timestamp.h"
#include "server/check/patrol.h"
#include "server/cli/command.h"
#include "server/http/housekeeper.h"
#include "server/http/service.h"
#include "server/notices/courier.h"
#include "server/observe/metrics.h"
#include "server/observe/supervisor.h"
#include "server/state/certificate.h"
#include "server/state/keys.h"
#include "server/state/profiles.h"
#include "server/tls/serving.h"
#include "server/upgrade/deals.h"

enum {
    RENEWAL_CHECK_SECONDS = 12 * 60 * 60,
    MALLOC_ARENAS = 8,
    MAPPED_BYTES = 1024 * 1024
};

typedef struct {
    lk_config *config;
    int signal_fd;
    int listen_fd;
    lk_url url;
    lk_keys *keys;
    lk_dealer dealer;
    lk_service *service;
    lk_housekeeper *housekeeper;
    lk_couriers *couriers;
} daemon_state;

/* Before any thread starts, so that all inherit the mask and the signals come as reads. */
static lk_status take_signals(int *signal_fd, lk_error *err)
{
    sigset_t taken;
    sigemptyset(&taken);
    sigaddset(&taken, SIGTERM);
    sigaddset(&taken, SIGINT);
    sigaddset(&taken, SIGHUP);
    sigaddset(&taken, SIGALRM);
    if (sigprocmask(SIG_BLOCK, &taken, NULL) != 0 ||
        (*signal_fd = signalfd(-1, &taken, SFD_CLOEXEC)) < 0) {
        return LK_FAIL(err, LK_E_IO, "cannot take signals: %s", strerror(errno));
    }
    return LK_OK;
}

/* Each step either finds its result or makes it whole, so a start cut short is simply repeated. */
static lk_status establish_state(daemon_state *self, lk_error *err)
{
    const lk_config *config = self->config;
    /* SQLite would open it for reading without a word. */
    if (lk_path_exists(config->database) && eaccess(config->database, W_OK) != 0) {
        return lk_file_failure("write", config->database, err);
    }
    LK_TRY(lk_keys_establish(&self->keys, config, err));
    self->dealer.signer = &self->keys->signer;
    self->dealer.old_signers = self->keys->signers;
    self->dealer.old_count = self->keys->count - 1;
    self->dealer.server_key = self->keys->server_key;
    self->dealer.local_store = !lk_store_is_url(config->database);
    LK_TRY(lk_certificate_install(config, &self->keys->signers[0].public_key, err));
    LK_TRY(lk_store_open(&self->dealer.store, config->database, self->dealer.signer, err));
    LK_TRY(lk_keys_put_in_use(config, err));
    LK_TRY(lk_dealer_upgrade(&self->dealer, err));
    LK_TRY(lk_profiles_establish(config, self->dealer.store, err));
    lk_profiles_refresh(config, self->dealer.store);
    return LK_OK;
}

/* Replicas that start together take turns at the key files. */
static lk_status establish_state_alone(daemon_state *self, lk_error *err)
{
    const char *folder = self->config->keys.text;
    LK_TRY(lk_folder_create(self->config->state.text, err));
    LK_TRY(lk_folder_create(folder, err));
    const int lock_fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock_fd < 0) {
        return lk_file_failure("open", folder, err);
    }
    /* Where folders cannot be locked, a race ends in "already exists", never in two keys. */
    (void)flock(lock_fd, LOCK_EX);
    const lk_status status = establish_state(self, err);
    (void)fsync(lock_fd); /* the key's new name; if that is lost, the next start renames it again */
    close(lock_fd);
    return status;
}

static void announce(const daemon_state *self, bool memory_locked)
{
    const lk_config *config = self->config;
    const lk_paserk key = lk_paserk_of(&self->dealer.signer->public_key);
    lk_metric_set(LK_METRIC_START_TIME, lk_time_now());
    lk_metric_set(LK_METRIC_MEMORY_LOCKED, memory_locked);
    if (!memory_locked) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "memory_not_locked",
                   LK_NOTE_TEXT("advice", "keys may reach swap; raise `ulimit -l` to 1024"));
    }
    if (config->public.port == 0 &&
        strcmp(config->listen.host, lk_endpoint_local_host(&config->listen)) != 0) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "no_public_url",
                   LK_NOTE_TEXT("advice", "profiles and invitations name loopback; set url"));
    }
    LK_JOURNAL(LK_JOURNAL_INFO, "listening", LK_NOTE_TEXT("url", self->url.text),
               LK_NOTE_NUMBER("port", config->listen.port),
               LK_NOTE_TEXT("state", config->state.text), LK_NOTE_TEXT("dealer", key.text),
               LK_NOTE_TEXT("version", LK_VERSION));
    lk_supervisor_ready();
}

static lk_status start(daemon_state *self, lk_error *err)
{
    LK_TRY(take_signals(&self->signal_fd, err));
    LK_TRY(lk_journal_start(self->config->log_level, err));
    /* First, so that a daemon that cannot listen does not turn the profiles to its address. */
    LK_TRY(lk_endpoint_listen(&self->config->listen, &self->listen_fd, err));
    self->url = lk_public_url(self->config);
    self->dealer.url = self->url.text;
    LK_TRY(establish_state_alone(self, err));
    LK_TRY(lk_couriers_start(&self->couriers, self->dealer.store, &self->config->webhooks, err));
    LK_TRY(lk_service_start(&self->service, &self->dealer, &self->config->limits, err));
    return lk_housekeeper_start(&self->housekeeper, &self->dealer, err);
}

static void reload(const daemon_state *self)
{
    lk_error error;
    if (lk_certificate_install(self->config, &self->keys->signers[0].public_key, &error) != LK_OK) {
        lk_metric_add(LK_METRIC_RELOAD_FAILURES, 1);
        LK_JOURNAL(LK_JOURNAL_ERROR, "certificate_kept", LK_NOTE_TEXT("error", error.message));
        return;
    }
    lk_profiles_refresh(self->config, self->dealer.store);
    char pin[LK_PIN_TEXT];
    const lk_timestamp end = lk_time_text(lk_serving_expiry());
    lk_dealer_tls_pin(&self->dealer, pin);
    LK_JOURNAL(LK_JOURNAL_INFO, "certificate_loaded", LK_NOTE_TEXT("pin", pin),
               LK_NOTE_TEXT("expires", end.text));
}

static void serve_until_told(daemon_state *self)
{
    for (;;) {
        struct signalfd_siginfo received;
        alarm(RENEWAL_CHECK_SECONDS);
        lk_service_run(self->service, self->listen_fd, self->signal_fd);
        if (read(self->signal_fd, &received, sizeof received) != sizeof received ||
            received.ssi_signo == SIGTERM || received.ssi_signo == SIGINT) {
            return;
        }
        if (received.ssi_signo == SIGHUP) {
            lk_patrol_hurry();
        }
        reload(self);
    }
}

static lk_status serve(lk_invocation *call, lk_error *err)
{
    daemon_state self = {.config = &call->config, .signal_fd = -1, .listen_fd = -1};
    /* Else glibc keeps, for each thread, as much memory as its largest deal once took. */
    mallopt(M_ARENA_MAX, MALLOC_ARENAS);
    mallopt(M_MMAP_THRESHOLD, MAPPED_BYTES);
    mallopt(M_TRIM_THRESHOLD, MAPPED_BYTES);
    const lk_status status = start(&self, err);
    if (status == LK_OK) {
        announce(&self, call->memory_locked);
        serve_until_told(&self);
    }
    if (self.listen_fd >= 0) {
        close(self.listen_fd);
    }
    if (status == LK_OK) {
        LK_JOURNAL(LK_JOURNAL_INFO, "draining",
                   LK_NOTE_NUMBER("seconds", call->config.limits.drain_seconds));
    }
    lk_service_stop(self.service);
    lk_housekeeper_stop(self.housekeeper);
    lk_couriers_stop(self.couriers);
    lk_patrol_free();
    lk_store_close(self.dealer.store);
    lk_serving_free();
    lk_free(self.keys);
    if (status == LK_OK) {
        LK_JOURNAL(LK_JOURNAL_INFO, "stopped", LK_NOTE_TEXT("url", self.url.text));
    }
    lk_journal_stop();
    return status;
}

const lk_daemon_command lk_daemon_command_serve = {
    .command.name = "serve",
    .command.summary = "Serve HTTPS; the same as no command",
    .run = serve,
};
