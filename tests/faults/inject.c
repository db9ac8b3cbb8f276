#include "tests/faults/inject.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static fault_plan own_plan;
fault_plan *faults = &own_plan;

/* With the same random bytes each run takes the same steps, so that none is passed over. */
static void random_bytes(void *const bytes, const size_t length)
{
    if (faults->seed == 0) {
        randombytes_sysrandom_implementation.buf(bytes, length);
        return;
    }
    const int64_t seed[randombytes_SEEDBYTES / sizeof(int64_t)] = {faults->seed, faults->draws++};
    randombytes_buf_deterministic(bytes, length, (const uint8_t *)seed);
}

static uint32_t random_word(void)
{
    uint32_t word = 0;
    random_bytes(&word, sizeof word);
    return word;
}

__attribute__((constructor)) static void start(void)
{
    static randombytes_implementation source = {.random = random_word, .buf = random_bytes};
    randombytes_set_implementation(&source);
    const char *path = getenv("LK_FAULTS");
    if (path != NULL) {
        const int fd = open(path, O_RDWR | O_CLOEXEC);
        faults = mmap(NULL, sizeof *faults, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
        if (faults == MAP_FAILED) {
            abort();
        }
        close(fd);
    }
}

static bool fails(fault_kind kind)
{
    if (faults->kind != kind) {
        return false;
    }
    const int64_t step = ++faults->steps;
    if (step < faults->first || step > faults->last) {
        return false;
    }
    errno = kind == FAULT_MEMORY ? ENOMEM : ENOSPC;
    return true;
}

/* The linker sends our own calls here, and leaves those of shared libraries alone. */
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void real_free(void *block) __asm__("__real_free");
void *faulty_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void counting_free(void *block) __asm__("__wrap_free");
int refusing_lock(void *memory, size_t length) __asm__("__wrap_sodium_mlock");

void *faulty_calloc(size_t count, size_t size)
{
    void *block = fails(FAULT_MEMORY) ? NULL : real_calloc(count, size);
    faults->blocks += block != NULL;
    return block;
}

void counting_free(void *block)
{
    faults->blocks -= block != NULL;
    real_free(block);
}

/* With no locked arena, keys come from calloc too. */
int refusing_lock(void *memory, size_t length)
{
    (void)memory;
    (void)length;
    return -1;
}

/* These take the place of the C library's functions in the whole process, so for SQLite too. */
/* SQLite is a shared library, and reaches these only if the program exports them. */
#pragma GCC visibility push(default)

#define ON_DISK(call, ...) (fails(FAULT_DISK) ? -1 : syscall(call, __VA_ARGS__))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved. */
ssize_t write(int fd, const void *bytes, size_t length)
{
    struct stat about;
    if (fd == STDERR_FILENO || fstat(fd, &about) != 0 || !S_ISREG(about.st_mode)) {
        return syscall(SYS_write, fd, bytes, length);
    }
    /* A disk that fills takes part of a write first. */
    const bool next_fails = faults->kind == FAULT_DISK && faults->steps + 2 == faults->first;
    return ON_DISK(SYS_write, fd, bytes, next_fails ? (length + 1) / 2 : length);
}

ssize_t pwrite64(int fd, const void *bytes, size_t length, off64_t offset)
{
    return ON_DISK(SYS_pwrite64, fd, bytes, length, offset);
}

ssize_t pwrite(int fd, const void *bytes, size_t length, off_t offset)
{
    return pwrite64(fd, bytes, length, offset);
}

/* No test cuts the power, so a sync that succeeds need not wait for the disk. */
int fsync(int fd)
{
    (void)fd;
    return fails(FAULT_DISK) ? -1 : 0;
}

int fdatasync(int fd)
{
    return fsync(fd);
}

int ftruncate(int fd, off_t length)
{
    return (int)ON_DISK(SYS_ftruncate, fd, length);
}

int ftruncate64(int fd, off64_t length)
{
    return ftruncate(fd, length);
}

int posix_fallocate(int fd, off_t offset, off_t length)
{
    return ON_DISK(SYS_fallocate, fd, 0, offset, length) == 0 ? 0 : errno;
}

int mkdir(const char *path, mode_t mode)
{
    return (int)ON_DISK(SYS_mkdirat, AT_FDCWD, path, mode);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags)
{
    return (int)ON_DISK(SYS_linkat, from_folder, from, to_folder, to, flags);
}

int rename(const char *from, const char *to)
{
    return (int)ON_DISK(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
