/* Loaded before the C library, to make calls fail as they do on other systems. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A variable that is set holds the error's number. */
static int fails(const char *variable) {
    const char *number = getenv(variable);
    if (number) errno = atoi(number);
    return number != NULL;
}

int flock(int file, int how) { return fails("FAIL_LOCK") ? -1 : syscall(SYS_flock, file, how); }
int fsync(int file) { return fails("FAIL_SYNC") ? -1 : syscall(SYS_fsync, file); }
int fdatasync(int file) { return fails("FAIL_SYNC") ? -1 : syscall(SYS_fdatasync, file); }

void *dlopen(const char *name, int flags) {
    void *(*real)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");
    const char *hidden = getenv("HIDE_LIBRARY");
    return real(name && hidden && strstr(name, hidden) ? "/no/such/library.so" : name, flags);
}
