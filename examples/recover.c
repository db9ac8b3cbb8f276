/*
 * Recovers a secret from the share files that are named, and writes it to standard output.
 *
 *     cc recover.c $(pkg-config --cflags --libs latinkey jansson) -o recover
 */
#include <jansson.h>
#include <latinkey.h>
#include <stdio.h>
#include <string.h>

static int report(latinkey_error *error)
{
    if (error == NULL) {
        return 0;
    }
    fprintf(stderr, "%s (%s)\n", latinkey_error_message(error), latinkey_error_code(error));
    latinkey_error_free(error);
    return 1;
}

static int add_file(latinkey_pool *pool, const char *path)
{
    static char text[1 << 20];
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        perror(path);
        return 1;
    }
    setvbuf(file, NULL, _IONBF, 0); /* so that stdio keeps no copy */
    const size_t length = fread(text, 1, sizeof text, file);
    fclose(file);
    const int failed = report(latinkey_pool_add(pool, path, text, length));
    explicit_bzero(text, length);
    return failed;
}

int main(int argc, char **argv)
{
    json_set_alloc_funcs(latinkey_json_alloc, latinkey_json_free); /* wipes what jansson frees */
    latinkey_pool *pool = NULL;
    latinkey_bytes *secret = NULL;
    int failed = report(latinkey_pool_new(&pool, NULL));
    for (int i = 1; i < argc && !failed; i++) {
        failed = add_file(pool, argv[i]);
    }
    failed = failed || report(latinkey_recover(&secret, pool));
    for (size_t i = 0; pool != NULL && latinkey_pool_warning(pool, i) != NULL; i++) {
        fprintf(stderr, "warning: %s\n", latinkey_pool_warning(pool, i));
    }
    if (!failed) {
        const size_t length = latinkey_bytes_length(secret);
        setvbuf(stdout, NULL, _IONBF, 0);
        failed = fwrite(latinkey_bytes_data(secret), 1, length, stdout) != length;
    }
    latinkey_bytes_free(secret);
    latinkey_pool_free(pool);
    return failed;
}
