/* Reads a zip, tar, 7z or rar file with libarchive, a member at a time. Nothing is written.
 *
 * libarchive brings a dozen other libraries with it, so it is loaded when the first archive is met,
 * and no other command waits for that. */
#ifndef COURSE_ARCHIVE_H
#define COURSE_ARCHIVE_H

#include <stdint.h>

#include "base/text.h"

typedef struct archive_reader archive_reader;

typedef enum { MEMBER_IS_FILE, MEMBER_IS_FOLDER, MEMBER_IS_LINK } archive_member_kind;

typedef struct {
    const char *path; /* as stored, so not to be trusted; it lasts until the next member */
    archive_member_kind kind;
    uint64_t cost_to_skip; /* in bytes that are unpacked even if it is not read */
} archive_member;

/* The length of the ending that makes this an archive's name, such as ".tar.gz"; or 0. */
size_t archive_ending(const char *name);

/* From `bytes`, which must outlive the reader, or if they are NULL from the file at `path`. */
archive_reader *archive_open(const char *path, const text *bytes, problem *why);
/* False on damage. At the end, `next->path` is NULL. */
bool archive_next(archive_reader *self, archive_member *next, problem *why);
/* Adds the latest member's bytes. It stops soon after `most`, whatever size the member claims. */
bool archive_take(archive_reader *self, size_t most, text *bytes, problem *why);
void archive_close(archive_reader *self);

#endif
