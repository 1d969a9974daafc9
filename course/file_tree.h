/* What was handed in, as a tree in memory. An archive is a folder like any other.
 *
 * Only files that may be code, a trace or a script are read, as UTF-8; of the rest the tree has the
 * names. Hidden files and __MACOSX are left out. Whatever cannot be read is there with its
 * `trouble`, so that a caller can tell of it.
 *
 * Archives have limits on bytes, members, nesting and paths. One inside another has limits of its
 * own, so that a student's cannot use up the class's. No name in the tree is ".." or has a slash,
 * unless it has a trouble. */
#ifndef COURSE_FILE_TREE_H
#define COURSE_FILE_TREE_H

#include "base/intern.h"
#include "base/memory.h"

typedef struct tree_entry tree_entry;
typedef ARRAY(tree_entry *) tree_list;

struct tree_entry {
    symbol name;
    symbol path; /* as in "class.zip/ada/lazy.c" */
    symbol trouble;
    bool on_disk; /* and not in an archive */

    bool is_folder, is_archive, is_repository;
    tree_list children; /* in order of name */

    bool is_read;
    symbol saved_as; /* "UTF-16" or the like, if a compiler could not take it as it was */
    text contents;
};

tree_entry *tree_read(const char *path);
void tree_free(tree_entry *top);

#endif
