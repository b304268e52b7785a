#include "formats/output.h"

#include "solver/base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_LINKS = 40
};

static int refuse(const char *path)
{
    return jb_fail(errno == ENOMEM ? JB_ERROR_MEMORY : JB_ERROR_FILE, "cannot write %s: %s",
                   strcmp(path, "-") == 0 ? "standard output" : path, strerror(errno));
}

/* Replacing the file behind such a name would cut it off from those who hold it open. */
static bool names_a_descriptor(const char *path)
{
    return strncmp(path, "/proc/", strlen("/proc/")) == 0 ||
           strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0;
}

/* Unlike realpath(), this also follows a link to a file that does not exist yet. */
static char *follow_links(const char *path)
{
    char *current = strdup(path);
    for (int links = 0; current && links < MAX_LINKS && !names_a_descriptor(current); links++) {
        char link[PATH_MAX];
        ssize_t length = readlink(current, link, sizeof link - 1);
        if (length < 0)
            break;
        link[length] = '\0';
        char *next = jb_path_beside(current, link);
        free(current);
        current = next;
    }
    return current;
}

static FILE *open_replacement(struct jb_output *output, const struct stat *old)
{
    if (old && faccessat(AT_FDCWD, output->target, W_OK, AT_EACCESS) != 0)
        return NULL;
    output->temporary = jb_temporary_create(output->target, old ? 0600 : 0666);
    if (!output->temporary.path)
        return NULL;
    /* The stream is closed before the file is renamed, and the lock must last until then. */
    int descriptor = fcntl(output->temporary.descriptor, F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0)
        return NULL;
    /* Only root may give a file away, and some file systems have no modes: neither is fatal. */
    if (old && fchown(descriptor, old->st_uid, old->st_gid) != 0)
        (void)!fchown(descriptor, (uid_t)-1, old->st_gid);
    if (old)
        fchmod(descriptor, old->st_mode & 0777);
    FILE *stream = fdopen(descriptor, "w");
    if (!stream)
        close(descriptor);
    return stream;
}

static bool is_standard_output(const struct stat *file)
{
    struct stat out;
    return fstat(STDOUT_FILENO, &out) == 0 && out.st_dev == file->st_dev &&
           out.st_ino == file->st_ino;
}

static FILE *open_stream(struct jb_output *output)
{
    if (strcmp(output->path, "-") == 0)
        return stdout;
    output->target = follow_links(output->path);
    if (!output->target)
        return NULL;
    struct stat old;
    if (stat(output->path, &old) != 0)
        return errno == ENOENT && output->path[0] ? open_replacement(output, NULL) : NULL;
    if (S_ISREG(old.st_mode) && !names_a_descriptor(output->target))
        return open_replacement(output, &old);
    return is_standard_output(&old) ? stdout : fopen(output->path, "ae");
}

int jb_output_open(struct jb_output *output, const char *path)
{
    *output = (struct jb_output){.path = path};
    output->stream = open_stream(output);
    return output->stream ? 0 : jb_output_close(output, refuse(path));
}

void jb_output_hasten(const struct jb_output *output)
{
    if (output->temporary.path && !ferror(output->stream)) /* else errno is yet to be reported */
        sync_file_range(fileno(output->stream), 0, 0, SYNC_FILE_RANGE_WRITE);
}

bool jb_output_is_a_file(const struct jb_output *output)
{
    struct stat file;
    return fstat(fileno(output->stream), &file) == 0 && S_ISREG(file.st_mode);
}

int jb_output_close(struct jb_output *output, int status)
{
    FILE *stream = output->stream;
    if (status == 0 && (fflush(stream) != 0 || ferror(stream) ||
                        (output->temporary.path && fsync(fileno(stream)) != 0)))
        status = refuse(output->path);
    if (stream && stream != stdout && fclose(stream) != 0 && status == 0)
        status = refuse(output->path);
    if (output->temporary.path && status == 0 &&
        jb_temporary_rename(&output->temporary, output->target) != 0)
        status = refuse(output->path);
    jb_temporary_close(&output->temporary);
    free(output->target);
    *output = (struct jb_output){0};
    return status;
}

int jb_output_probe(const char *path)
{
    struct stat file;
    if (stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode))
        return 0; /* closing a FIFO would end its reader's input */
    struct jb_output output;
    int status = jb_output_open(&output, path);
    if (status == 0)
        jb_output_close(&output, JB_ERROR_FILE);
    return status;
}
