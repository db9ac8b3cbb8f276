/*
 * Preloaded, it makes every file system behave as fusefat does: no resizing, reserving, links,
 * modes or nameless files, and a write over existing bytes is dropped with no error.
 */
#undef _FILE_OFFSET_BITS
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int refuse(int cause)
{
    errno = cause;
    return -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,misc-unused-parameters) */
#pragma GCC diagnostic ignored "-Wunused-parameter"

int ftruncate(int fd, off_t length)
{
    struct stat about;
    return fstat(fd, &about) == 0 && about.st_size == length ? 0 : refuse(EPERM);
}

int fallocate(int fd, int mode, off_t offset, off_t length)
{
    return refuse(ENOTSUP);
}

/* The C library then writes zeros instead. */
int posix_fallocate(int fd, off_t offset, off_t length)
{
    return syscall(SYS_ftruncate, fd, offset + length) == 0 ? 0 : errno;
}

ssize_t pwrite(int fd, const void *bytes, size_t length, off_t offset)
{
    struct stat about;
    if (fstat(fd, &about) == 0 && offset < about.st_size) {
        return (ssize_t)length;
    }
    return syscall(SYS_pwrite64, fd, bytes, length, offset);
}

ssize_t write(int fd, const void *bytes, size_t length)
{
    struct stat about;
    if (fstat(fd, &about) == 0 && S_ISREG(about.st_mode) &&
        lseek(fd, 0, SEEK_CUR) < about.st_size) {
        return lseek(fd, (off_t)length, SEEK_CUR) < 0 ? -1 : (ssize_t)length;
    }
    return syscall(SYS_write, fd, bytes, length);
}

int fsync(int fd)
{
    struct stat about;
    return fstat(fd, &about) == 0 && S_ISDIR(about.st_mode) ? refuse(ENOSYS) : 0;
}

/* Without /proc a program cannot name a nameless file, so it makes none. */
int access(const char *path, int mode)
{
    return strcmp(path, "/proc/self/fd") == 0 ? refuse(ENOENT) : faccessat(AT_FDCWD, path, mode, 0);
}

int fchmod(int fd, mode_t mode)
{
    return refuse(ENOSYS);
}

int link(const char *from, const char *to)
{
    return refuse(EPERM);
}

int renameat2(int from_folder, const char *from, int to_folder, const char *to, unsigned flags)
{
    return refuse(EINVAL);
}

/* The names that a program built with _FILE_OFFSET_BITS=64 calls. */
__typeof__(ftruncate) ftruncate64 __attribute__((alias("ftruncate")));
__typeof__(fallocate) fallocate64 __attribute__((alias("fallocate")));
__typeof__(posix_fallocate) posix_fallocate64 __attribute__((alias("posix_fallocate")));
__typeof__(pwrite) pwrite64 __attribute__((alias("pwrite")));
/* NOLINTEND(readability-inconsistent-declaration-parameter-name,misc-unused-parameters) */
