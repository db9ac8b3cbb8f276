#include "server/dealer/deals/manifests.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    REMEMBERED = 128, /* more than a page of the list of deals */
    LONGEST_TOKEN = 32 * 1024
};

struct lk_manifest_loan {
    lk_manifest manifest;
    atomic_size_t users; /* the table counts as one */
};

static struct {
    pthread_mutex_t lock;
    lk_manifest_loan *loans[REMEMBERED];
    size_t oldest;
} table = {.lock = PTHREAD_MUTEX_INITIALIZER};

void lk_manifests_release(lk_manifest_loan *loan)
{
    if (loan != NULL && --loan->users == 0) {
        lk_manifest_free(&loan->manifest);
        lk_free(loan);
    }
}

static lk_manifest_loan *find(const char *token, size_t length)
{
    lk_manifest_loan *found = NULL;
    pthread_mutex_lock(&table.lock);
    for (size_t i = 0; i < REMEMBERED && found == NULL; i++) {
        const lk_buf *known = table.loans[i] == NULL ? NULL : &table.loans[i]->manifest.token;
        if (known != NULL && known->length == length && memcmp(known->data, token, length) == 0) {
            found = table.loans[i];
            found->users++;
        }
    }
    pthread_mutex_unlock(&table.lock);
    return found;
}

static void replace_oldest(lk_manifest_loan *loan)
{
    pthread_mutex_lock(&table.lock);
    lk_manifest_loan *oldest = table.loans[table.oldest];
    table.loans[table.oldest] = loan;
    table.oldest = (table.oldest + 1) % REMEMBERED;
    pthread_mutex_unlock(&table.lock);
    lk_manifests_release(oldest);
}

lk_status lk_manifests_borrow(lk_manifest *manifest, lk_manifest_loan **loan, const char *token,
                              lk_error *err)
{
    const size_t length = strlen(token);
    *loan = find(token, length);
    if (*loan != NULL) {
        *manifest = (*loan)->manifest;
        return LK_OK;
    }
    lk_manifest_loan *made = lk_alloc(1, sizeof *made);
    const lk_status status =
        made == NULL ? LK_NO_MEMORY(err) : lk_manifest_read(&made->manifest, token, length, err);
    if (status != LK_OK) {
        lk_free(made);
        return status;
    }
    const bool remembered = length <= LONGEST_TOKEN;
    made->users = remembered ? 2 : 1;
    *manifest = made->manifest;
    *loan = made;
    if (remembered) {
        replace_oldest(made);
    }
    return LK_OK;
}

void lk_manifests_forget(void)
{
    for (size_t i = 0; i < REMEMBERED; i++) {
        replace_oldest(NULL);
    }
}
