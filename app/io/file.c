#include "io/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define TEMPORARY_PREFIX ".gnomon-%d-" /* The number is the process's. */

int gn_file_open(const char *path, size_t *size, gn_error *error) {
    /* O_NONBLOCK keeps a named pipe from hanging the call. */
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0) {
        gn_error_set(error, "%s: cannot open: %s", path, strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        gn_error_set(error, "%s: is %s", path,
                     S_ISDIR(status.st_mode) ? "a folder, not a file" : "not a regular file");
    } else {
        if (size)
            *size = (size_t)status.st_size;
        return descriptor;
    }
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

bool gn_file_check(const char *path, gn_error *error) {
    int descriptor = gn_file_open(path, NULL, error);
    return descriptor >= 0 && close(descriptor) == 0;
}

static bool read_all(int descriptor, size_t size, size_t max_size, gn_bytes *bytes, gn_error *error) {
    if (size > max_size)
        return gn_fail(error, "the file is larger than the limit of %zu MB", max_size >> 20);
    if (!(bytes->data = gn_alloc_dense(size + 1, error)))
        return false;
    ssize_t got = 1;
    while (bytes->size < size && (got = read(descriptor, bytes->data + bytes->size, size - bytes->size)) > 0)
        bytes->size += (size_t)got;
    return got >= 0 || gn_fail(error, "cannot read: %s", strerror(errno));
}

bool gn_file_read(const char *path, size_t max_size, gn_bytes *bytes, gn_error *error) {
    *bytes = (gn_bytes){0};
    size_t size = 0;
    int descriptor = gn_file_open(path, &size, error);
    if (descriptor < 0)
        return false;
    bool ok = read_all(descriptor, size, max_size, bytes, error);
    close(descriptor);
    if (ok)
        return true;
    free(bytes->data);
    *bytes = (gn_bytes){0};
    return gn_fail_in(error, path);
}

bool gn_file_map(const char *path, gn_bytes *mapping, gn_error *error) {
    *mapping = (gn_bytes){0};
    size_t size = 0;
    int descriptor = gn_file_open(path, &size, error);
    if (descriptor < 0)
        return false;
    void *pages = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, descriptor, 0);
    if (pages == MAP_FAILED)
        gn_error_set(error, "%s: cannot read: %s", path, strerror(errno));
    else
        *mapping = (gn_bytes){.data = pages, .size = size};
    close(descriptor);
    return mapping->data != NULL;
}

void gn_file_drop_pages(const gn_bytes *mapping) {
    if (mapping->data)
        madvise(mapping->data, mapping->size, MADV_DONTNEED);
}

void gn_file_unmap(gn_bytes *mapping) {
    if (mapping->data)
        munmap(mapping->data, mapping->size);
    *mapping = (gn_bytes){0};
}

bool gn_file_starts_with(const char *path, const void *prefix, size_t size) {
    char head[64];
    int descriptor = gn_file_open(path, NULL, NULL);
    if (descriptor < 0)
        return false;
    bool same = read(descriptor, head, sizeof head) >= (ssize_t)size && memcmp(head, prefix, size) == 0;
    close(descriptor);
    return same;
}

static bool fail_to_write(const gn_output *output, gn_error *error) {
    if (errno == EINTR)
        return gn_fail(error, "%s: interrupted while waiting for a program to read it", output->path.text);
    bool full = errno == ENOSPC || errno == EDQUOT;
    return gn_fail(error, "%s: cannot write: %s%s", output->path.text, strerror(errno),
                   full ? "; the disk is full, so free some space or write elsewhere" : "");
}

/* Creates a file under a temporary name, or links the open, unnamed file to one. The name is short, so that
 * it is valid however long the target's name is. */
static bool take_temporary_name(gn_output *output, gn_error *error) {
    char open_file[32], name[48];
    snprintf(open_file, sizeof open_file, "/proc/self/fd/%d", output->descriptor);
    gn_path path;
    for (int attempt = 0;; attempt++) {
        snprintf(name, sizeof name, TEMPORARY_PREFIX "%d.part", (int)getpid(), attempt);
        if (!gn_path_beside(output->target.text, name, &path, error))
            return false;
        if (output->descriptor >= 0
                ? linkat(AT_FDCWD, open_file, AT_FDCWD, path.text, AT_SYMLINK_FOLLOW) == 0
                : (output->descriptor = open(path.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) >= 0)
            break;
        if (errno != EEXIST)
            return fail_to_write(output, error);
    }
    output->temporary = path;
    return true;
}

static bool open_temporary(gn_output *output, gn_error *error) {
    gn_path folder;
    if (gn_path_exists("/proc/self/fd") && gn_path_beside(output->target.text, ".", &folder, NULL))
        output->descriptor = open(folder.text, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
    return output->descriptor >= 0 || take_temporary_name(output, error);
}

/* Waits in poll, because a signal ends that even if it restarts other calls. */
static bool open_in_place(gn_output *output, bool is_pipe, gn_error *error) {
    const int flags = O_WRONLY | O_CLOEXEC | (is_pipe ? O_NONBLOCK : 0), retry_ms = 20;
    while ((output->descriptor = open(output->path.text, flags)) < 0)
        if (!is_pipe || errno != ENXIO || poll(NULL, 0, retry_ms) < 0)
            return fail_to_write(output, error);
    return true;
}

bool gn_output_open(gn_output *output, const char *path, gn_error *error) {
    *output = (gn_output){.descriptor = -1};
    if (!gn_path_set(&output->path, error, "%s", path))
        return false;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return open_in_place(output, S_ISFIFO(status.st_mode), error);
    if (exists && access(path, W_OK) != 0)
        return fail_to_write(output, error);
    if (!realpath(path, output->target.text))
        output->target = output->path;
    if (!open_temporary(output, error))
        return false;
    if (exists)
        fchmod(output->descriptor, status.st_mode & 0777);
    return true;
}

bool gn_output_write(gn_output *output, const void *data, size_t size, gn_error *error) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(output->descriptor, (const char *)data + done, size - done);
        struct pollfd room = {.fd = output->descriptor, .events = POLLOUT};
        if (written < 0 && errno != EINTR && (errno != EAGAIN || poll(&room, 1, -1) < 0))
            return fail_to_write(output, error);
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool gn_output_publish(gn_output *output, gn_error *error) {
    if (!output->target.text[0])
        return true;
    if (fsync(output->descriptor) != 0)
        return fail_to_write(output, error);
    if (!output->temporary.text[0] && !take_temporary_name(output, error))
        return false;
    if (rename(output->temporary.text, output->target.text) != 0)
        return fail_to_write(output, error);
    output->temporary.text[0] = output->target.text[0] = '\0';
    return true;
}

void gn_output_close(gn_output *output) {
    if (output->descriptor < 0)
        return;
    close(output->descriptor);
    output->descriptor = -1;
    if (output->temporary.text[0])
        unlink(output->temporary.text);
}

bool gn_output_check(const char *path, gn_error *error) {
    /* Opening a pipe would wait for its reader, and closing it would then send the reader away. */
    if (gn_is_pipe(path))
        return access(path, W_OK) == 0 || gn_fail(error, "%s: cannot write: %s", path, strerror(errno));
    gn_output output;
    bool ok = gn_output_open(&output, path, error);
    gn_output_close(&output);
    return ok;
}

bool gn_file_write(const char *path, const void *data, size_t size, gn_error *error) {
    gn_output output;
    bool ok = gn_output_open(&output, path, error) && gn_output_write(&output, data, size, error) &&
              gn_output_publish(&output, error);
    gn_output_close(&output);
    return ok;
}

static void remove_temporaries_beside(const char *file) {
    char prefix[32];
    snprintf(prefix, sizeof prefix, TEMPORARY_PREFIX, (int)getpid());
    gn_path folder;
    DIR *listing = gn_path_beside(file, ".", &folder, NULL) ? opendir(folder.text) : NULL;
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0)
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

/* An output is open for as long as it has a temporary name, so the kernel's list of open files leads to every
 * folder that may hold one. */
void gn_output_abandon_all(void) {
    DIR *descriptors = opendir("/proc/self/fd");
    if (!descriptors)
        return;
    for (const struct dirent *entry; (entry = readdir(descriptors));) {
        const int descriptor = (int)strtol(entry->d_name, NULL, 10);
        struct stat status;
        gn_path file = {""};
        if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_WRONLY && fstat(descriptor, &status) == 0 &&
            S_ISREG(status.st_mode) &&
            readlinkat(dirfd(descriptors), entry->d_name, file.text, sizeof file.text - 1) > 0)
            remove_temporaries_beside(file.text);
    }
    closedir(descriptors);
}
