#include "server/http/housekeeper.h"

#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <time.h>

#include "core/base/memory.h"
#include "server/http/router.h"
#include "server/observe/journal.h"

enum {
    TURNS_BETWEEN_TRIMS = 5
};

struct lk_housekeeper {
    lk_dealer *dealer;
    sem_t stop;
    pthread_t thread;
};

static void *keep_house(void *argument)
{
    lk_housekeeper *keeper = argument;
    lk_status before = LK_OK;
    unsigned turns = 0;
    struct timespec next;
    do {
        lk_error error;
        const lk_status status = lk_router_housekeeping(keeper->dealer, &error);
        /* Only changes are logged: an outage is two lines, not one a second. */
        if (status != before) {
            LK_JOURNAL(status == LK_OK ? LK_JOURNAL_INFO : LK_JOURNAL_ERROR,
                       status == LK_OK ? "housekeeping_resumed" : "housekeeping_failed",
                       LK_NOTE_TEXT("error", status == LK_OK ? NULL : error.message));
        }
        before = status;
        if (++turns % TURNS_BETWEEN_TRIMS == 0) {
            malloc_trim(0); /* else what a large deal took stays with the process for ever */
        }
        clock_gettime(CLOCK_MONOTONIC, &next);
        next.tv_sec++;
    } while (sem_clockwait(&keeper->stop, CLOCK_MONOTONIC, &next) != 0);
    return NULL;
}

lk_status lk_housekeeper_start(lk_housekeeper **keeper, lk_dealer *dealer, lk_error *err)
{
    lk_housekeeper *made = lk_alloc(1, sizeof *made);
    if (made == NULL) {
        return LK_NO_MEMORY(err);
    }
    made->dealer = dealer;
    if (sem_init(&made->stop, 0, 0) != 0 ||
        pthread_create(&made->thread, NULL, keep_house, made) != 0) {
        lk_free(made);
        return LK_FAIL(err, LK_E_INTERNAL, "cannot start a thread; check the limit on processes");
    }
    *keeper = made;
    return LK_OK;
}

void lk_housekeeper_stop(lk_housekeeper *keeper)
{
    if (keeper != NULL) {
        sem_post(&keeper->stop);
        pthread_join(keeper->thread, NULL);
        sem_destroy(&keeper->stop);
        lk_free(keeper);
    }
}
