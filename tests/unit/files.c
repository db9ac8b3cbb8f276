/* host/files.c, both with nameless drafts and as on a file system that has none. */
#include "tests/support/unit.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/files.h"
#include "host/startup.h"

static bool nameless = true;
static bool renames = true;
static char folder[] = "/tmp/latinkey-files-XXXXXX";

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
int __real_access(const char *path, int mode);
int __wrap_access(const char *path, int mode);
int __real_renameat2(int from_folder, const char *from, int to_folder, const char *to,
                     unsigned how);
int __wrap_renameat2(int from_folder, const char *from, int to_folder, const char *to,
                     unsigned how);

int __wrap_access(const char *path, int mode)
{
    return nameless ? __real_access(path, mode) : -1;
}

int __wrap_renameat2(int from_folder, const char *from, int to_folder, const char *to, unsigned how)
{
    errno = EINVAL;
    return renames ? __real_renameat2(from_folder, from, to_folder, to, how) : -1;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static size_t names_here(void)
{
    DIR *here = opendir(".");
    require(here != NULL);
    size_t count = 0;
    while (readdir(here) != NULL) {
        count++;
    }
    closedir(here);
    return count - 2;
}

static void assert_holds(const char *path, const char *text)
{
    lk_buf bytes = {0};
    struct stat about;
    require_ok(lk_file_read(&bytes, path, strlen(text), NULL));
    assert_string_equal(lk_buf_text(&bytes), text);
    require(stat(path, &about) == 0);
    assert_int_equal(about.st_mode & 0777, 0600);
    lk_buf_free(&bytes);
}

static void check_drafts(void)
{
    lk_error err;
    lk_draft draft;
    require_ok(lk_draft_open(&draft, "file", &err));
    require_ok(lk_fd_write(draft.fd, "file", "late", 4, &err));
    assert_false(lk_path_exists("file"));
    require_ok(lk_file_create("file", "first", 5, &err));
    assert_error(lk_draft_commit(&draft, &err), &err, LK_E_EXISTS, "file already exists");
    assert_holds("file", "first");

    require_ok(lk_draft_open(&draft, "other", &err));
    lk_draft_discard(&draft);
    require_ok(lk_file_replace("file", "second", 6, &err));
    assert_holds("file", "second");
    assert_int_equal(names_here(), 1);
    require(unlink("file") == 0);
}

static void a_name_taken_meanwhile_is_not_replaced(void **state)
{
    (void)state;
    for (int way = 0; way < 3; way++) {
        nameless = way == 0;
        renames = way < 2;
        check_drafts();
    }
}

static void a_read_past_its_limit_adds_nothing(void **state)
{
    (void)state;
    lk_error err;
    lk_buf bytes = {0};
    lk_buf_add_text(&bytes, "kept");
    assert_error(lk_file_read(&bytes, "/dev/zero", 100000, &err), &err, LK_E_LIMIT, "100000");
    assert_error(lk_file_read(&bytes, ".", 10, &err), &err, LK_E_IO, "directory");
    assert_int_equal(bytes.length, 4);
    lk_buf_free(&bytes);
}

int main(void)
{
    if (lk_startup(0, NULL, NULL) != LK_OK || mkdtemp(folder) == NULL || chdir(folder) != 0) {
        return 1;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_taken_meanwhile_is_not_replaced),
        cmocka_unit_test(a_read_past_its_limit_adds_nothing),
    };
    const int failures = run_unit(tests, NULL);
    rmdir(folder);
    return failures;
}
